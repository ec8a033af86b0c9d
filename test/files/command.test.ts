import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, cli, fixture, folderWith, openssl, pem, spawn, withOpenssl, withTool } from '#support';

const DATA = Buffer.from(Array.from({ length: 2 ** 21 + 5 }, (_, i) => i % 251));
const NAMES = ['rsa-2048', 'rsa-pss', 'ec-P-256', 'dsa-2048', 'ed25519', 'ec-P-384'];
const cwd = folderWith({
  data: DATA,
  other: 'Some words.',
  id: fixture('ssh/ed25519-256'),
  allowed: `ann namespaces="git" ${fixture('ssh/ed25519-256.pub')}`,
  ...Object.fromEntries(NAMES.map((name) => [name, pem(name)])),
});
const run = (command, options) => cli(command, { cwd, ...options });
const must = (command, options) => expect(run(command, options)).toMatchObject({ status: 0 });
const written = (name) => readFileSync(join(cwd, name));

beforeAll(() => {
  must('certify --key ec-P-384 --subject CN=Root --ca --days 999 --out root');
  for (const name of NAMES.slice(0, -1))
    must(`certify --key ec-P-384 --issuer root --public-key ${name} --subject CN=Signer --out ${name}.crt`);
  must('sign-file data --key ec-P-256 --out raw');
  must('sign-file - --key id --format ssh --namespace git --out ssh', { input: DATA });
  must('sign-file data --key ec-P-256 --format cms --certificate ec-P-256.crt --out cms');
  must('sign-file other --key - --format cms --attached --der --out attached', {
    input: pem('ec-P-256') + written('ec-P-256.crt'),
  });
});

test.each([
  ['verify-file data --signature raw --key ec-P-256.crt', 0, /^good +data .*raw/],
  ['verify-file data --signature ssh --key allowed --namespace git --principal ann', 0, /Principals +ann/],
  [
    'verify-file data --signature cms --trust root',
    0,
    /CN=Signer[^]*CN=Root .*trusted\nNot checked: .*revocation/,
  ],
  ['verify-file data --signature cms --any-signer', 0, /only the arithmetic/],
  ['verify-file other --signature attached --key ec-P-256', 0, /^good/],
  ['verify-file --signature attached --key ec-P-256', 0, /holds 11 bytes/],
  ['verify-file data --signature attached --key ec-P-256', 1, /not the content/],
  ['verify-file other --signature raw --key ec-P-256', 1, /^bad/],
  ['verify-file data --signature cms --key rsa-2048', 1, /not among the keys/],
  ['verify-file data --signature cms --trust root --at 2999-01-01', 1, /expired/],
  ['verify-file data --signature ssh --key allowed', 1, /namespace "git"/],
  ['verify-file data --signature cms', 2, /whom you trust/],
  ['verify-file data --signature cms --any-signer --trust root', 2, /exactly one/],
  ['verify-file data --signature cms --key cms', 2, /proves nothing/],
  ['verify-file data --signature cms --trust cms', 2, /proves nothing/],
  ['verify-file data --signature ssh --key ssh --namespace git', 2, /is a signature/],
  ['verify-file data --signature cms --key ec-P-256 --purpose codeSigning', 2, /needs --trust/],
  ['verify-file data --signature cms --key ec-P-256 --at 2030-01-01', 2, /"at"/],
  ['verify-file data --signature cms --any-signer --namespace git', 2, /"namespace"/],
  ['verify-file data --signature cms --any-signer --out never', 2, /detached/],
  ['verify-file --signature cms --any-signer', 2, /detached/],
  ['verify-file data --signature raw --any-signer', 2, /names no signer/],
  ['verify-file none --signature raw --key ec-P-256', 2, /none/],
  ['verify-file . --signature raw --key ec-P-256', 2, /folder/],
  ['sign-file data --key ec-P-256 --attached', 2, /"attached"/],
  ['sign-file data --key ec-P-256 --certificate root', 2, /"certificate"/],
  ['sign-file data --key ec-P-256 --format cms', 2, /certificate/],
  ['sign-file data --key ec-P-256 --format pgp', 2, /raw, ssh, cms/],
  ['sign-file data --key ec-P-256 --out data --force', 2, /also an input/],
  ['inspect cms', 0, /signature \(cms\)[^]*Subject +CN=Signer/],
  ['inspect ssh', 0, /Namespace +git/],
  ['list', 0, /Signature formats\n +raw/],
  ...[
    'verify cms',
    'verify ssh',
    'verify other',
    'verify raw',
    'sign other --key id',
    'sign cms --key id',
    'sign data --key id',
  ].map((command) => [command, 2, /keyslot verify-file/]),
])('%s exits %i', (command, status, pattern) => {
  const result = run(command);
  expect(result.stdout + result.stderr).toMatch(pattern);
  expect(result.status).toBe(status);
});

test('--out writes the content only once it has verified, and alone', () => {
  expect(run('verify-file --signature attached --key rsa-2048 --out content').status).toBe(1);
  expect(existsSync(join(cwd, 'content'))).toBe(false);
  expect(run('verify-file --signature attached --trust root --out -')).toMatchObject({
    status: 0,
    stdout: 'Some words.',
  });
});

test('an X.509 certificate beside the key stays out of an SSH signature', () => {
  must('sign-file other --key - --format ssh', { input: pem('ec-P-256') + written('ec-P-256.crt') });
});

test('--json', () => {
  expect(JSON.parse(run('verify-file data --signature cms --trust root --json').stdout)).toMatchObject([
    { result: 'good', format: 'cms', signers: [{ subject: 'CN=Signer', chain: { length: 2 } }] },
  ]);
  expect(JSON.parse(run('verify-file data --signature cms --key root --json').stdout)).toMatchObject([
    { result: 'bad', error: { code: 'UNTRUSTED', reason: 'unknown-signer' } },
  ]);
  expect(JSON.parse(run('inspect cms --json').stdout)).toMatchObject([
    { kind: 'certificate' },
    { kind: 'signature', signers: [{ attached: false }] },
  ]);
});

withOpenssl('openssl agrees both ways', () => {
  test.each([
    ['rsa-2048', '', '-sha256'],
    ['rsa-2048', ' --pss --digest sha512', '-sha512 -sigopt rsa_padding_mode:pss'],
    ['ec-P-256', '', '-sha256'],
    ['dsa-2048', '', '-sha256'],
  ])('on dgst with %s%s', (name, ours, theirs) => {
    must(`sign-file data --key ${name} --out ours --force${ours}`);
    openssl(`dgst ${theirs} -prverify ${name} -signature ours data`, { cwd });
    must(`verify-file data --signature - --key ${name}.crt${ours}`, {
      input: openssl(`dgst ${theirs} -sign ${name} data`, { cwd }).bytes,
    });
  });

  test.each([
    ['rsa-2048', '', '-noattr -outform pem'],
    ['rsa-2048', ' --pss --signing-certificate', '-noattr -keyopt rsa_padding_mode:pss -outform der'],
    ['rsa-pss', ' --by-key-id', '-keyid -keyopt rsa_padding_mode:pss -outform pem'],
    ['ec-P-256', ' --attached', '-nodetach -stream -cades -outform der'],
    ['dsa-2048', '', '-outform pem'],
  ])('on cms with %s%s', (name, ours, theirs) => {
    must(`sign-file data --key ${name} --format cms --certificate ${name}.crt --out ours --force${ours}`);
    const flags = `${ours.includes('attached') ? '' : ' -content data'}${ours.includes('signing') ? ' -cades' : ''}`;
    expect(
      openssl(`cms -verify -binary -inform pem -in ours -CAfile root${flags}`, { cwd }).bytes.equals(DATA),
    ).toBe(true);
    const input = openssl(`cms -sign -binary -in data -signer ${name}.crt -inkey ${name} ${theirs}`, {
      cwd,
    }).bytes;
    must('verify-file data --signature - --trust root', { input });
    expect(run('verify-file other --signature - --trust root', { input }).status).toBe(1);
  });
});

withTool('certtool')('certtool agrees both ways', () => {
  const certtool = (flags) => spawn('certtool', flags.split(' '), { cwd });
  test.each([
    ['rsa-2048', ''],
    ['ec-P-256', ' --p7-time'],
    ['ed25519', ' --p7-time'],
    ['ed25519', ''],
  ])('on %s%s', (name, flags) => {
    must(`sign-file data --key ${name} --format cms --certificate ${name}.crt --out ours --force`);
    expect(certtool('--p7-verify --infile ours --load-data data --load-ca-certificate root').status).toBe(0);
    const { stdout } = certtool(
      `--p7-detached-sign --infile data --load-privkey ${name} --load-certificate ${name}.crt${flags}`,
    );
    must('verify-file data --signature - --trust root', { input: stdout });
  });
});

test('each of several files counts by itself', () => {
  must('convert ec-P-256 --public --to jwk --out own.jwk');
  must('verify-file data --signature raw --key rsa-2048.crt --key own.jwk');
  must('convert root --to pkcs12 --passout pass:sesame --out locked.p12');
  expect(
    run('sign-file data --key ec-P-256 --format cms --certificate ec-P-256.crt --certificate locked.p12'),
  ).toMatchObject({ status: 2, stdout: '' });
});

test('a CRL among the certificates revokes the signer', () => {
  must('crl --key ec-P-384 --issuer root --out old.crl');
  const list = run('crl --key ec-P-384 --issuer root --from old.crl --revoke ec-P-256.crt').stdout;
  expect(
    run('verify-file data --signature cms --trust root --crl old.crl --certificates -', {
      input: written('root') + list,
    }),
  ).toMatchObject({ status: 1, stdout: expect.stringMatching(/was revoked/) });
});

test.each([
  'cat ec-P-256 | "$0" "$1" sign-file - --key /dev/stdin',
  '"$0" "$1" sign-file - --key ec-P-256 --passin file:/dev/stdin < other',
  'echo sesame | "$0" "$1" sign-file - --key ec-P-256 --passin file:/dev/stdin',
])('a pipe that another input has used up is not signed: %s', (script) => {
  expect(spawn('sh', ['-c', script, process.execPath, BIN], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already read/),
  });
});

test('a passphrase on standard input is no part of the data', () => {
  const script = `printf 'sesame\\ndata' > both; "$0" "$1" sign-file /dev/stdin --key ed25519 --passin stdin --out both.sig < both`;
  expect(spawn('sh', ['-c', script, process.execPath, BIN], { cwd }).status).toBe(0);
  must('verify-file - --signature both.sig --key ed25519', { input: 'data' });
});

test('/dev/stdin is otherwise opened as any path is', () => {
  const sign = (out) => `"$0" "$1" sign-file /dev/stdin --key ed25519 --out ${out}`;
  spawn('sh', ['-c', `{ ${sign('1.sig')}; ${sign('2.sig')}; } < other`, process.execPath, BIN], { cwd });
  must('verify-file other --signature 1.sig --key ed25519');
  // Elsewhere than on Linux, opening it shares the offset.
  if (process.platform === 'linux') expect(written('2.sig')).toEqual(written('1.sig'));
});

test("sign-file finds the certificate in its key's x5c", () => {
  const x5c = [String(written('ec-P-256.crt')).replace(/-----.*-----|\s/g, '')];
  const input = JSON.stringify({ ...JSON.parse(run('convert ec-P-256 --to jwk').stdout), x5c });
  must('sign-file other --key - --format cms --out from-jwk', { input });
  must('verify-file other --signature from-jwk --trust root');
  const damaged = input.replace('"]', '","MIIB"]');
  expect(run('sign-file other --key - --format cms', { input: damaged })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/x5c/),
  });
});
