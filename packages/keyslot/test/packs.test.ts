import { readCertificate } from 'keyslot';
import { cli, folderWith, key, keys, pem, recorded } from '#support';

const PACK = `import { sign } from 'node:crypto';
const secret = ${JSON.stringify(pem('ed25519'))};
export default { name: 'mine', apiVersion: 1, register({ addFormat, addStore, registry }) {
  const options = { lineWidth: { help: 'how wide', type: 'number' }, loud: { help: 'shout', type: 'boolean' }, out: { help: 'clashes' } };
  addFormat({ name: 'New', writes: [{ format: 'new', help: 'my new format', options }], write: (key, given) => ({ ...given, type: key.type }) });
  registry.addOptions({ export: ['colour'] });
  addFormat({ name: 'Old', write: (key, { format, colour }) => (format === 'old' ? key.type + colour : format === 'crash' ? key.no.such : undefined) });
  addStore({ scheme: 'vault', help: 'my vault', async open(uri, { passphrase, externalKey }) {
    if (String(Buffer.from((await passphrase()) ?? '')) !== '1234') throw new Error('the vault says no');
    return [{ kind: 'private', key: externalKey(secret, ({ data }) => sign(null, data, secret)) }];
  } });
} };`;
const cwd = folderWith({
  'pack.mjs': PACK,
  '.keyslotrc.json': { packs: ['*', './pack.mjs'] },
  key: pem('ed25519'),
});
const run = (words) => cli(words, { cwd });

test("a pack's format is in convert, its help and list, with its options as flags", () => {
  expect(
    JSON.parse(run('convert key --to new --public --line-width 7 --loud --option out=1').stdout),
  ).toEqual({
    type: 'public',
    format: 'new',
    lineWidth: 7,
    loud: true,
    out: '1',
  });
  for (const words of ['convert --help', 'help convert'])
    expect(run(words).stdout).toMatch(/--line-width <n> +how wide[^]*new +my new format/);
  expect(run('list').stdout).toMatch(/new +mine +my new format[^]*vault: +mine +my vault/);
  expect(run('convert key --to neu')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Did you mean "new"/),
  });
  expect(run('convert key --to new --option type=spki').status).toBe(2);
});

test('a format that declares nothing is still asked, with its options', () => {
  expect(run('convert key --to old --option colour=red').stdout).toBe('privatered');
});

test.each([
  ['convert key --to crash', /reading 'such'/],
  ['inspect vault:a', /the vault says no/],
  ['check vault:a', /the vault says no/],
])('%s shows its cause only with --debug', (words, cause) => {
  const [plain, debugged] = [run(words), run(`${words} --debug`)];
  expect([plain.status, plain.stdout + plain.stderr]).toEqual([2, expect.stringMatching(/Add --debug/)]);
  expect(plain.stdout + plain.stderr).not.toMatch(cause);
  expect(debugged.stderr).toMatch(cause);
});

test('a URI serves as --key or as a file, with --passin as its PIN', async () => {
  await readCertificate(keys, run('certify --key vault:a --subject CN=a --passin pass:1234').stdout).verify(
    key('ed25519'),
  );
  expect(run('convert vault:a --to spki --passin pass:1234').stdout).toBe(recorded('ed25519').spki);
  expect(run('inspect vault:a --passin pass:1234').stdout).toMatch(/private key \(held elsewhere\)/);
  expect(run('convert vault:a --to pem --passin pass:1234')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/held elsewhere/),
  });
});

test.each(['inspect --json', 'check', 'match key', 'sign --key key', 'convert --to jwk'])(
  '%s never repeats the secret part of a URI',
  (words) => {
    for (const uri of ['vault:a?pin-value=s3cret', 'other:a;pin-value=s3cret', 'vault://me:s3cret@host']) {
      const { stdout, stderr, status } = run(`${words} ${uri}`);
      expect([status, /s3cret/.test(stdout + stderr)]).toEqual([2, false]);
    }
  },
);

test('a broken config does not hide the help', () => {
  expect(cli('convert --help', { cwd: folderWith({ '.keyslotrc.json': '{' }) })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Formats:/),
  });
});
