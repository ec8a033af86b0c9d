import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, fixture, folderWith, key, keys, pem } from '#support';

const text = (name) => String(fixture(name));

test('--passin takes env:, file: and pass:, and never shows a mistaken value', () => {
  const folder = folderWith({ unix: 'sesame\nmore', windows: Buffer.from('\ufeffsesame\r\n', 'utf16le') });
  for (const source of [
    'env:SECRET',
    'pass:sesame',
    `file:${join(folder, 'unix')}`,
    `file:${join(folder, 'windows')}`,
  ]) {
    expect(
      cli(['convert', 'encrypted/aes.p12', '--to', 'pkcs8', '--passin', source], {
        env: { SECRET: 'sesame' },
      }).stdout,
    ).toBe(pem('ec-P-256'));
  }
  for (const [flags, message] of [
    [' --passin hunter2', /takes env:NAME/],
    [' --passin pass:hunter2', /passphrase is wrong/],
    ['', /Add --passin/],
  ]) {
    const { status, stderr } = cli(`inspect encrypted/scrypt.pem${flags}`);
    expect([status, stderr, stderr.includes('hunter2')]).toEqual([2, expect.stringMatching(message), false]);
  }
});

test('a .pfx with an empty passphrase needs none, and its chain starts at its key', () => {
  expect(cli('convert encrypted/empty.p12 --to certificates').stdout).toBe(
    text('signed/ca.crt') + text('signed/leaf.crt'),
  );
  expect(
    cli('convert - --to certificates', {
      input: text('signed/ca.crt') + pem('ed25519') + text('signed/leaf.crt'),
    }).stdout,
  ).toBe(text('signed/leaf.crt') + text('signed/ca.crt'));
});

test('every command takes an encrypted key', async () => {
  const cwd = folderWith({ 'site.p12': fixture('encrypted/java.p12') });
  for (const command of [
    'check site.p12',
    'verify site.p12',
    'request --key site.p12 --subject CN=x --out x.csr',
    'match x.csr site.p12',
    'sign x.csr --key site.p12',
    'certify --key site.p12 --issuer site.p12 --request x.csr',
  ]) {
    expect([command, cli(`${command} --passin pass:sesame`, { cwd }).status]).toEqual([command, 0]);
  }
  cli('generate ed25519 --passout pass:new --kdf scrypt --out new.key', { cwd });
  expect(await keys.unlock(readFileSync(join(cwd, 'new.key')), 'new')).toMatchObject([
    { encrypted: true, key: { algorithm: 'ED25519' } },
  ]);
});

test.each([
  '--to jwk --passout pass:x',
  '--to pkcs8 --public --passout pass:x',
  '--to pkcs8 --encrypt',
  '--to jwk --der',
  'keys/ed448.pem --to pkcs8',
])('convert %s writes nothing', (flags) => {
  expect(cli(`convert keys/ed25519.pem ${flags}`)).toMatchObject({ status: 2, stdout: '' });
});

test('several keys make a JWK Set or an authorized_keys file', () => {
  const { keys: members } = JSON.parse(
    cli('convert keys/ed25519.pem signed/ca.crt --to jwks --public').stdout,
  );
  expect(members).toEqual(
    ['ed25519', 'ec-P-256'].map((name) => ({
      ...key(name).export({ format: 'jwk', type: 'spki' }),
      kid: key(name).thumbprint(),
    })),
  );
  expect(cli('convert ssh/rsa-2048 ssh/ecdsa-256.pub --to openssh --public').stdout).toBe(
    text('ssh/rsa-2048.pub') + text('ssh/ecdsa-256.pub'),
  );
});

test("inspect shows ssh-keygen's fingerprint, and a comment only as text", () => {
  const { stdout } = cli('inspect -', {
    input: text('ssh/ed25519-256.pub').replace('clé', '\u001b]0;x\u0007'),
  });
  expect(stdout).toContain(`SSH fingerprint  ${text('ssh/ed25519-256.fingerprint')}`);
  expect(stdout).toContain('\\u001b]0;x\\u0007');
});

test('repairs are reported on standard error, and --strict refuses them', () => {
  const input = pem('ed25519').replaceAll('\n', '\\n');
  expect(cli('convert - --to pkcs8', { input })).toMatchObject({
    status: 0,
    stdout: pem('ed25519'),
    stderr: expect.stringMatching(/warning: standard input: .*escapes/),
  });
  expect(cli('convert - --to pkcs8 --strict', { input })).toMatchObject({ status: 2, stdout: '' });
});

test('raw bytes that are listed without their leading zeros are the same bytes', () => {
  const seed = Buffer.alloc(32, 0xa5).fill(7, 10, 11);
  const cwd = folderWith({ seed: Array.from(seed, (byte) => `0x${byte.toString(16)}`).join(', ') });
  expect(cli('convert seed --raw-private ed25519 --to raw-private', { cwd }).bytes).toEqual(seed);
});

test.each(['--from a --from b', '--date 2026-01-01 --date 2026-02-02'])('crl refuses %s', (flags) => {
  expect(cli(`crl --issuer ca --key key ${flags}`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/given twice/),
  });
});
