import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readCertificate } from 'keyslot';
import { cli, fixturePath, folderWith, keys } from '#support';

const signed = { cwd: fixturePath('signed') };

test.each([
  [
    'verify leaf.crt ca.crl --issuer ca.crt',
    0,
    /^good +leaf.crt +signed by CN=Test CA \(ecdsa-with-SHA256\)\ngood +ca.crl/,
  ],
  ['verify bundle.p7b leaf.csr', 0, /^(good .*\n){4}$/],
  ['verify leaf.crt --issuer ../keys/ec-P-256.pem', 0, /signed by the key in/],
  ['verify leaf.crt --issuer ec-P-384.sha384.crt', 1, /^bad /],
  ['verify ca.crt --issuer ec-P-384.sha384.crt', 1, /^bad /],
  ['verify rsa-2048.md5.crt', 1, /denies the digest md5/],
  ['verify leaf.crt', 2, /issued by CN=Test CA.*--issuer/],
  ['verify ../keys/ed25519.pem', 2, /no signature/],
])('keyslot %s exits %i, and says that it is not chain validation', (command, status, output) => {
  expect(cli(command, signed)).toMatchObject({
    status,
    stdout: expect.stringMatching(output),
    stderr: expect.stringMatching(/not chain validation/),
  });
});

test('inspect, check and match take X.509 items', () => {
  const shown = cli('inspect leaf.crt ca.crl', signed).stdout;
  for (const row of [
    /Subject +CN=leaf.example,O=Müller/,
    /Names +DNS:leaf.example, IP:192.0.2.1/,
    /Valid +\d{4}-.* to .* UTC/,
    /Signature +ecdsa-with-SHA256/,
    /Revoked +1/,
  ])
    expect(shown).toMatch(row);
  expect(cli('check leaf.crt leaf.csr ca.crl', signed).status).toBe(0);
  expect(cli('match leaf.crt leaf.csr ../keys/ed25519.pem', signed).status).toBe(0);
});

test('generate, certify, request, sign and verify make a small PKI', () => {
  const cwd = folderWith();
  for (const command of [
    'generate rsa --bits 2048 --out ca.key',
    'generate ec --curve P-384 --der --out leaf.key',
    'certify --key ca.key --subject CN=CA --ca --out ca.crt',
    'request --key leaf.key --subject CN=leaf --san a.example,::1 --san b.example --out leaf.csr',
    'certify --request leaf.csr --issuer ca.crt --key ca.key --not-before 2030-01-01 --days 2 --out leaf.crt',
    'sign leaf.crt --key ca.key --pss --digest sha384 --der --out again.crt',
    'verify leaf.crt again.crt --issuer ca.crt',
  ]) {
    expect([command, cli(command, { cwd }).status]).toEqual([command, 0]);
  }
  const leaf = readCertificate(keys, readFileSync(join(cwd, 'again.crt')));
  expect([leaf.signatureInfo.name, leaf.notAfter.toISOString(), leaf.altNames.length]).toEqual([
    'rsassaPss',
    '2030-01-03T00:00:00.000Z',
    3,
  ]);
  expect(statSync(join(cwd, 'ca.key')).mode & 0o777).toBe(0o600);
  expect(cli('certify --key ca.key --subject CN=x --not-after 2030-02-31', { cwd })).toMatchObject({
    status: 2,
    stdout: '',
  });
});

test.each([
  ['URI:spiffe://td/web,DNS:localhost', ['spiffe://td/web', 'localhost']],
  ['a.example,https://x/a,b,https://y/,IP:::1', ['a.example', 'https://x/a,b', 'https://y/', '::1']],
  ['spiffe://td/web,a.example', undefined],
])('--san %s', (names, expected) => {
  const { stdout, status } = cli(`certify --key keys/ed25519.pem --subject CN=a --san ${names}`);
  expect(status === 2 ? undefined : readCertificate(keys, stdout).altNames.map(({ value }) => value)).toEqual(
    expected,
  );
});

test.each(['ec-P-256.pem --pss', 'ed25519.pem --salt-length 8', 'dsa-1024.pem --pss'])(
  '--key %s is refused, not ignored',
  (words) => {
    expect(cli(`request --subject CN=a --key keys/${words}`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/do not sign with the option/),
    });
  },
);

test("another algorithm's way of writing is warned of", () => {
  expect(cli('convert keys/ed25519.pem --to spki --point-form compressed').stderr).toMatch(
    /"pointForm" means nothing for ED25519/,
  );
});
