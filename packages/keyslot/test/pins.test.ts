import { readdirSync } from 'node:fs';
import { BIN, cli, folderWith, pem, spawn } from '#support';

// It says what it was given, which a real store must not.
const VAULT = `export default { name: 'vault', apiVersion: 1, register: ({ addStore }) => addStore({ scheme: 'vault',
  async open(uri, context) {
    const pin = await context.passphrase({ isLastTry: uri === 'vault:last' });
    console.log(JSON.stringify([uri, pin && new TextDecoder().decode(pin)]));
    return context.read(${JSON.stringify(pem('ed25519'))});
  } }) };`;
const files = {
  'vault.mjs': VAULT,
  '.keyslotrc.json': { packs: ['*', './vault.mjs'] },
  key: pem('ed25519'),
  pin: '1234\r\n',
};
const cwd = folderWith(files);

test.each([
  ['vault:a --passin pass:a --passin pass:b --pin file:pin', ['vault:a', '1234'], false],
  ['vault:a --passin pass:a', ['vault:a', 'a'], false],
  ['vault:a --passin pass:a --passin pass:b', ['vault:a', 'a'], true],
  ['vault:last --pin pass:a', ['vault:last', null], false],
  ['vault:last --passin pass:a', ['vault:last', null], false],
  ['vault:a?pin-value=12%33&b', ['vault:a?pin-value=12%33&b', null], false],
  ['vault:a --pin pass:pin-value=1', ['vault:a', 'pin-value=1'], false],
])('what a store is given by check %s', (words, given, warns) => {
  const { status, stdout, stderr } = cli(`check ${words}`, { cwd });
  expect([status, JSON.parse(stdout.split('\n')[0]), stderr.includes('first --passin')]).toEqual([
    0,
    given,
    warns,
  ]);
});

(spawn('script', ['-V']).stdout.includes('util-linux') ? test : test.skip)(
  'the prompt says that it is the last try',
  () => {
    const typist = `until grep -q 'PIN for' screen 2>/dev/null; do sleep 0.1; done; printf '5678\\r'`;
    const script = `(${typist}) | script -qfec "$1 $2 check vault:last" screen`;
    const { stdout } = spawn('bash', ['-c', script, 'bash', process.execPath, BIN], {
      cwd: folderWith(files),
    });
    expect(stdout).toMatch(/This is the last try[^]*"vault:last","5678"/);
  },
);

test('two URIs that differ only in their PINs keep them', () => {
  const { stdout } = cli('match vault:a?pin-value=1 vault:a?pin-value=2', { cwd });
  expect(stdout.match(/pin-value=\d/g)).toEqual(['pin-value=1', 'pin-value=2']);
});

test('the file of --pin is not written over, and --pin does not go with a new file', () => {
  expect(cli('convert key --to spki --pin file:pin --out pin --force', { cwd }).status).toBe(2);
  expect(cli('generate ec --pin file:pin', { cwd })).toMatchObject({ status: 2, stdout: '' });
});

test.each([
  '%',
  'help %',
  '--%',
  'inspect _% --json',
  'check _% --json',
  'match key _%',
  'inspect pkcs11:token=My Token?pin-value=sesame',
  'inspect pkcs11:token=ca;pin%2Dvalue%3Dsesame',
  'list %',
  'generate %',
  'generate ec --curve %',
  'generate ec --bits=%',
  'generate ec --out _%',
  'generate ec --out x%',
  'convert key --to %',
  'certify --key key --subject CN=a --san URI:%',
  'request --subject CN=a --key=_%',
  'check key --config _%',
  'check key --pin file:_%',
])('a pin-value is not printed back by %s', (words) => {
  const args = words
    .split(' ')
    .map((word) => word.replace('_', ' ').replace(/%(?![23])/, 'pkcs11:token=ca?pin-value=sesame'));
  const { status, stdout, stderr } = cli(args, { cwd });
  expect(status).toBe(2);
  expect(stdout + stderr).not.toContain('sesame');
  expect(readdirSync(cwd).sort()).toEqual(Object.keys(files).sort());
});

test('our own store is not announced as a stranger', () => {
  const folder = folderWith({
    '.keyslotrc.json': { packs: ['@keyslot/store-pkcs11'] },
    'node_modules/@keyslot/store-pkcs11/package.json': { type: 'module', main: 'index.js' },
    'node_modules/@keyslot/store-pkcs11/index.js': VAULT,
  });
  expect(cli('list', { cwd: folder })).toMatchObject({ status: 0, stderr: '' });
});
