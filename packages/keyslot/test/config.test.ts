import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { loadKeyslot as loadFromCore } from '@keyslot/core/config';
import { allPacks, loadKeyslot } from 'keyslot';
import { cli, coded, folderWith, pem, ROOT, spawn, spkiOf } from '#support';

const FOO_PACK = `
import { definePack, KeyMethod } from '@keyslot/core';
export default definePack({
  name: 'foo-pack',
  register({ registry }, { bits = 0 }) {
    registry.add0(new KeyMethod({ oid: '1.3.6.1.4.1.32473.1', pemStr: 'FOO' })
      .setPublic({ decode: ({ key }) => key, encode: (key) => ({ key }), bits: () => bits }));
    registry.addAlias({ oid: '1.3.6.1.4.1.32473.2', base: 'FOO' });
  },
});`;
const importOnly = (name, source) => ({
  [`node_modules/${name}/package.json`]: { name, type: 'module', exports: { import: './index.js' } },
  [`node_modules/${name}/index.js`]: source,
});

function project(files) {
  const folder = folderWith({ 'package.json': {}, 'rsa.pem': pem('rsa-2048'), ...files });
  mkdirSync(join(folder, 'node_modules/@keyslot'), { recursive: true });
  symlinkSync(join(ROOT, 'packages/core'), join(folder, 'node_modules/@keyslot/core'), 'junction');
  return folder;
}

test('a pack in plain JavaScript loads through a config, with its options, and reads its key', () => {
  const cwd = project({
    ...importOnly('foo-pack', FOO_PACK),
    '.keyslotrc.yaml': 'packs:\n  - [foo-pack, { bits: 77 }]\n',
    'deep/down/foo.pem': spkiOf('1.3.6.1.4.1.32473.2', undefined, Uint8Array.of(1, 2, 3)),
  });
  const { status, stdout, stderr } = cli('inspect foo.pem', { cwd: join(cwd, 'deep/down') });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Algorithm +FOO, 77 bits/)]);
  expect(stderr).toMatch(/loading foo-pack, a pack that Keyslot does not ship/);
});

test('a pack that the config does not name is never imported', () => {
  const marker = (name) =>
    `import { writeFileSync } from 'node:fs'; writeFileSync('${name}.ran', ''); export default { name: '${name}', apiVersion: 1, register() {} };`;
  const cwd = project({
    ...importOnly('named', marker('named')),
    ...importOnly('@keyslot/algo-rsa', marker('unnamed')),
    '.keyslotrc.json': { packs: ['named', '@keyslot/algo-ec'] },
  });
  const { status, stderr } = cli('inspect rsa.pem', { cwd });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/Install @keyslot\/algo-rsa/)]);
  expect(['named.ran', 'unnamed.ran'].map((file) => existsSync(join(cwd, file)))).toEqual([true, false]);
  expect(cli('inspect rsa.pem --no-config', { cwd }).status).toBe(0);
});

test.each([
  [{ packs: ['@keyslot/algo-rsa', 'absent'] }, /packs\[1\], "absent", is not installed/],
  [{ packs: ['./absent.js'] }, /packs\[0\], ".\/absent.js", does not exist/],
  [{ packs: ['./plain.mjs'] }, /packs\[0\], ".\/plain.mjs", is not a pack/],
  [{ packs: ['./crashes.mjs'] }, /packs\[0\], ".\/crashes.mjs", failed to load: on import/],
  [{ packs: ['./throws.mjs'] }, /thrower \(packs\[0\]\) failed to register: on register/],
  [
    { packs: ['@keyslot/algo-rsa', '@keyslot/algo-rsa'] },
    /algo-rsa cannot register RSA: @keyslot\/algo-rsa already/,
  ],
  [{ packs: [['@keyslot/algo-ec', { curve: [] }]] }, /Did you mean "curves"/],
  [{ packs: '@keyslot/algo-rsa' }, /must be a list/],
  [{ packs: [7] }, /packs\[0\] must be/],
  [{ polcy: {} }, /Unknown key "polcy".*Did you mean "policy"/],
  ['{ "packs": [', /Cannot load/],
])('the bad config %j names the file and the entry', (config, message) => {
  const cwd = project({
    '.keyslotrc.json': config,
    'plain.mjs': 'export default {};',
    'crashes.mjs': 'throw new Error("on import");',
    'throws.mjs':
      'export default { name: "thrower", apiVersion: 1, register() { throw new Error("on register"); } };',
  });
  const { status, stderr } = cli('list', { cwd });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).toContain('.keyslotrc.json');
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('with no config, keyslot loads every shipped pack and core says how to write one', async () => {
  const searchFrom = project({});
  expect((await loadKeyslot({ searchFrom })).packs).toEqual(allPacks.map(({ name }) => name));
  await expect(loadFromCore({ searchFrom })).rejects.toEqual(coded('CONFIG', /\.keyslotrc\.json/));
  await expect(loadKeyslot({ configFile: join(searchFrom, 'none.json') })).rejects.toEqual(
    coded('CONFIG', /no such file/),
  );
});

test('the search stops at the project root, and outside a project it does not climb', async () => {
  const top = folderWith({
    '.keyslotrc.json': { packs: [] },
    'app/package.json': {},
    'app/src/x': '',
    'loose/x': '',
  });
  for (const start of ['app/src', 'loose'])
    expect((await loadKeyslot({ searchFrom: join(top, start) })).configFile).toBeUndefined();
  expect((await loadKeyslot({ searchFrom: top })).packs).toEqual([]);
});

test('"*" stands for every shipped pack, beside others', () => {
  const cwd = project({
    ...importOnly('foo-pack', FOO_PACK),
    '.keyslotrc.json': { packs: ['*', 'foo-pack'] },
  });
  expect(JSON.parse(cli('list --json', { cwd }).stdout).packs).toEqual([
    ...allPacks.map(({ name }) => name),
    'foo-pack',
  ]);
});

test("cosmiconfig's own meta config is not run", () => {
  const cwd = project({ '.config/config.cjs': 'process.exit(9);' });
  expect(cli('inspect rsa.pem', { cwd }).status).toBe(0);
});

test('policy and limits come from the config, here in package.json', async () => {
  const keys = await loadKeyslot({
    searchFrom: project({
      'package.json': { keyslot: { policy: { minSecurityBits: 128 }, limits: { maxInputBytes: 2000 } } },
    }),
  });
  expect([pem('rsa-2048'), pem('ed25519')].map((text) => keys.read(text)[0].error?.code)).toEqual([
    'POLICY',
    undefined,
  ]);
  expect(() => keys.readKey(pem('rsa-4096'))).toThrow(coded('LIMIT'));
});

describe.each([
  ['.keyslotrc.json', '{\n "packs": ["@keyslot/algo-ec"]\n}\n'],
  ['package.json', '{\n "keyslot": { "packs": ["@keyslot/algo-ec"] }\n}\n'],
  ['.keyslotrc', '# clé\npacks:\n  - "@keyslot/algo-ec"\n'],
  ['keyslot.config.mjs', 'export default {\n packs: ["@keyslot/algo-ec"] };\n'],
  ['keyslot.config.cjs', 'module.exports = {\n packs: ["@keyslot/algo-ec"] };\n'],
])('%s', (name, text) => {
  test.each([
    ['a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('loads when saved with %s', (_, content) => {
    const { stdout, stderr } = cli('list --json', { cwd: project({ [name]: content }) });
    expect(stderr).toBe('');
    expect(JSON.parse(stdout).packs).toEqual(['@keyslot/algo-ec']);
  });
});

describe('a policy is never dropped in silence', () => {
  const STRICT = '{ minSecurityBits: 128 }';

  test.each([
    ['keyslot.config.mjs', `export const policy = ${STRICT};`, /no default export/],
    ['keyslot.config.mjs', `export const policy = ${STRICT}; export default {};`, /exports "policy" by name/],
    [
      'keyslot.config.mjs',
      Buffer.from(`\ufeffexport const policy = ${STRICT};`, 'utf16le'),
      /no default export/,
    ],
    ['keyslot.config.ts', `export const policy: object = ${STRICT};`, /no default export/],
    ['.keyslotrc.json/x', '', /keyslotrc.json: EISDIR/],
  ])('%s (%#)', (name, content, message) => {
    expect(cli('check rsa.pem', { cwd: project({ [name]: content }) })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test('a TypeScript config applies', () => {
    const cwd = project({ 'keyslot.config.ts': `export default { policy: ${STRICT} as object };` });
    expect(cli('check rsa.pem', { cwd }).status).toBe(1);
  });

  test('a broken link, a missing folder, and a package.json that was named and has no config', async () => {
    const cwd = project({});
    await expect(loadKeyslot({ configFile: join(cwd, 'package.json') })).rejects.toEqual(
      coded('CONFIG', /no "keyslot"/),
    );
    await expect(loadKeyslot({ searchFrom: join(cwd, 'gone') })).rejects.toEqual(
      coded('CONFIG', /no such folder/),
    );
    symlinkSync('gone.json', join(cwd, '.keyslotrc.json'));
    await expect(loadKeyslot({ searchFrom: cwd })).rejects.toEqual(coded('CONFIG', /keyslotrc.json: ENOENT/));
  });

  const inProcess = (cwd, script) =>
    spawn(process.execPath, ['--input-type=module'], {
      cwd: ROOT,
      input: `import fs from 'node:fs'; import { loadKeyslot, Services } from 'keyslot';
        const least = async () => (await loadKeyslot()).resolve(Services.policy).minSecurityBits;
        process.chdir(${JSON.stringify(cwd)}); ${script}`,
    }).stdout;

  test('a config that may not be read', () => {
    const cwd = project({ '.keyslotrc.json': {} });
    const script = `await least(); fs.chmodSync('.', 0o755); fs.chmodSync('.keyslotrc.json', 0);
      if (process.getuid() === 0) process.setuid(65534);
      await least().catch((error) => console.log(error.message));`;
    expect(inProcess(cwd, script)).toMatch(/keyslotrc.json: EACCES/);
  });

  test.each([
    ['keyslot.config.mjs', 'export default'],
    ['keyslot.config.cjs', 'module.exports ='],
  ])('%s is read again when it has changed', (name, start) => {
    const script = `for (const bits of [80, 128, 80]) {
      fs.writeFileSync('${name}', '${start} { policy: { minSecurityBits: ' + bits + ' } };');
      console.log(await least());
    }`;
    expect(inProcess(project({}), script)).toBe('80\n128\n80\n');
  });
});

test('requireConfig refuses a deployment whose config is missing or empty', async () => {
  const searchFrom = project({ 'empty.json': '' });
  for (const configFile of [undefined, false, join(searchFrom, 'empty.json')])
    await expect(loadKeyslot({ searchFrom, configFile, requireConfig: true })).rejects.toEqual(
      coded('CONFIG', /is required/),
    );
  const { packs } = await loadKeyslot({
    searchFrom: project({ '.keyslotrc.json': { packs: [] } }),
    requireConfig: true,
  });
  expect(packs).toEqual([]);
});

test('an inline config stands in for any file, and is checked like one', async () => {
  const searchFrom = project({ '.keyslotrc.json': { packs: [] } });
  const config = { packs: ['@keyslot/algo-rsa'], policy: { minSecurityBits: 128 } };
  const keys = await loadKeyslot({ searchFrom, config, requireConfig: true });
  expect([keys.configFile, keys.read(pem('rsa-2048'))[0].error.code]).toEqual([undefined, 'POLICY']);
  await expect(loadKeyslot({ config: { polcy: {} } })).rejects.toEqual(
    coded('CONFIG', /inline config.*"policy"/),
  );
  await expect(loadKeyslot({ config, configFile: 'x.json' })).rejects.toEqual(coded('CONFIG', /either/));
});
