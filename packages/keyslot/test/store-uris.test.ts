import { readdirSync } from 'node:fs';
import { cli, folderWith, keys, pem } from '#support';

const URI = 'pkcs11:token=ca;object=int';
const VAULT = `export default { name: 'vault', apiVersion: 1, register: ({ addStore }) => addStore({ scheme: 'vault', open: () => [] }) };`;

test('an instance knows the URIs of hinted stores', () => {
  expect([URI, 'PKCS11:', `./${URI}`, 'other:a', 'C:\\key'].map((text) => keys.isStoreUri(text))).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});

describe.each([
  [URI, {}],
  ['vault:a', { 'vault.mjs': VAULT, '.keyslotrc.json': { packs: ['@keyslot/algo-edwards', './vault.mjs'] } }],
])('%s', (uri, files) => {
  test('is not written to', () => {
    const cwd = folderWith(files);
    expect(cli(`generate ed25519 --out ${uri}`, { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/URI of a store/),
    });
    expect(readdirSync(cwd)).not.toContain(uri);
    expect(cli(`generate ed25519 --out ./${uri}`, { cwd }).status).toBe(0);
  });

  test.each([
    ['request --subject CN=a --key %', '', pem('ed25519')],
    ['check %', '/key', pem('ed25519')],
    ['check key --passin file:%', '', 'sesame'],
  ])('is not the file or folder of that name in %s', (words, below, content) => {
    const cwd = folderWith({ ...files, key: pem('ed25519'), [uri + below]: content });
    expect([uri, `./${uri}`].map((name) => cli(words.replace('%', name), { cwd }).status)).toEqual([2, 0]);
  });
});

test('a config is not read from a URI', () => {
  const cwd = folderWith({ 'pkcs11:a.json': {} });
  expect(['', './'].map((start) => cli(`list --config ${start}pkcs11:a.json`, { cwd }).status)).toEqual([
    2, 0,
  ]);
});

test('a file in a folder is a file, whatever its name, and so is one with the scheme of no store', () => {
  const cwd = folderWith({ [URI]: pem('ed25519'), '-': pem('ed448'), 'backup:1': pem('ec-P-256') });
  expect(cli('check . backup:1', { cwd }).stdout).toMatch(/^(valid .*\n){4}$/);
});
