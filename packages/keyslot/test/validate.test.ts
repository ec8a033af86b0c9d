import { symlinkSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { gzipSync } from 'node:zlib';
import { cli, folderWith, key } from '#support';
import { authority, certificate, crl, day, pemOf } from '../../../test/support/pki.js';

const root = authority('Root');
const ca = authority('CA', root, { policies: ['1.2.1'] });
const leaf = certificate('Leaf', ca, {
  names: ['dns:a.test', 'email:me@a.test'],
  purposes: ['serverAuth'],
  policies: ['1.2.1'],
});
const cwd = folderWith({
  root: root.pem,
  ca: ca.pem,
  leaf: leaf.pem,
  full: pemOf(leaf, ca),
  two: pemOf(leaf, ca, certificate('Other', ca)),
  reversed: pemOf(ca, leaf),
  empty: '',
  damaged: root.pem + ca.pem.replace(/\n.*\n/, '\n'),
  hostile: certificate('\u001b[2J', authority('\u001b[2J\n')).pem,
  public: rootCertificates.find((pem) => pem.includes('MIIFazCCA1OgAwIBAgIRAIIQz7DSQONZRGPgu2OCiwAw')),
  'roots/notes.txt': 'Our roots.',
  'roots/root.pem': root.pem,
  'crls/root': crl(root).pem,
  'crls/ca': crl(ca).der,
  revoked: crl(ca, { number: 2, revoked: [leaf] }).pem,
});
const validate = (words) =>
  cli(`validate ${words}${words.includes('--at') ? '' : ' --at 2030-01-01'}`, { cwd });

test('a yes draws the path, and says what was not checked', () => {
  expect(validate('full --trust root --host a.test')).toMatchObject({
    status: 0,
    stderr: '',
    stdout: [
      'trusted  full  it leads to a trusted root, is for a.test, may be used for serverAuth',
      '  CN=Leaf        ED25519  until 2030-04-11',
      '  └─ CN=CA       ED25519  until 2030-04-11',
      '     └─ CN=Root  ED25519  until 2030-04-11  ← trusted',
      'Not checked: revocation (--crl).\n',
    ].join('\n'),
  });
});

test.each([
  [
    'leaf --trust roots --intermediates ca --intermediates empty',
    0,
    /Not checked: whom .* purpose .* revocation/,
  ],
  ['full --trust root --crl crls --email me@a.test --policy 1.2.1', 0, /is not revoked/],
  ['full --trust root --crl crls/ca --revocation leaf', 0, /revocation of the CAs/],
  ['two --trust root', 0, /Not checked: the file's other leaves/],
  ['leaf --trust ca --crl crls/ca', 0, /revocation of the trusted certificate itself/],
  ['public', 0, /roots that are built into Node/],
  ['full', 1, /issued by "CN=Root"/],
  ['leaf --trust root', 1, /CN=Leaf .*← missing-issuer/],
  ['full --trust root --host b.test', 1, /It is for "a.test"/],
  ['full --trust root --email you@a.test', 1, /email-mismatch/],
  ['full --trust root --purpose clientAuth', 1, /It is for serverAuth/],
  [`full --trust root --at ${day(101).toISOString().slice(0, 10)}`, 1, /expired on 2030-04-11/],
  ['full --trust root --crl crls/ca', 1, /CN=CA .*← revocation-unknown/],
  ['full --trust root --crl crls --crl revoked', 1, /← revoked/],
  ['full --trust root --policy 1.2.2', 1, /valid under 1.2.1/],
  ['root --trust root --require-explicit-policy', 1, /certificate-policy/],
  ['full --trust root --min-security-bits 192', 1, /lower --min-security-bits/],
  ['hostile --trust root', 1, /issued by "CN=\\1B/],
  ['reversed --trust root', 2, /out of order.*keyslot convert reversed --to certificates/],
  ['full --trust damaged', 2, /damaged: /],
  ['full --trust empty', 2, /empty: /],
  ['full --trust crls', 2, /holds no certificate/],
  ['full --trust root --crl ca', 2, /ca: It holds no CRL/],
  ['full --trust root --revocation all', 2, /needs a --crl/],
  ['full --trust root --host a.test --host b.test', 2, /given twice/],
  ['full leaf --trust root', 2, /too many arguments/],
])('validate %s exits %i', (words, status, pattern) => {
  const result = validate(words);
  expect(result.status).toBe(status);
  expect(result.stdout + result.stderr).toMatch(pattern);
});

test('the command that it names sorts the file', () => {
  const input = cli('convert reversed --to certificates', { cwd }).stdout;
  expect(cli('validate - --trust root --at 2030-01-01', { cwd, input }).status).toBe(0);
});

test('--json has the path, the reason and the place of the fault', () => {
  const chain = ['Leaf', 'CA', 'Root'].map((name) => ({ subject: `CN=${name}` }));
  expect(JSON.parse(validate('full --trust root --json').stdout)).toMatchObject([
    { result: 'trusted', file: 'full', chain, policies: ['1.2.1'], notChecked: { length: 3 } },
  ]);
  expect(JSON.parse(validate('full --trust root --crl crls/ca --json').stdout)).toMatchObject([
    { result: 'untrusted', chain, error: { code: 'UNTRUSTED', reason: 'revocation-unknown', depth: 1 } },
  ]);
});

test('verify points to it', () => {
  expect(cli('verify leaf --issuer ca', { cwd }).stderr).toContain('keyslot validate');
});

test.each([
  ['www.a.test', /^$/],
  ['b.test', /warning: .*name constraints: it has the name "b.test", and only "a.test" is permitted/],
])('certify holds %s against the constraints of its issuer', (host, pattern) => {
  const options = {
    cwd: folderWith({ key: root.key.export({ type: 'pkcs8', format: 'pem' }), subject: leaf.pem }),
  };
  cli('certify --key key --subject CN=CA --ca --permit a.test --days 999 --out ca', options);
  expect(cli(`certify --key key --issuer ca --public-key subject --san ${host}`, options)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(pattern),
  });
});

test.each([
  ['next', ''],
  ['next.crl', ca.pem],
  ['next.crl', gzipSync(crl(ca).der)],
])('a failed download in a folder of CRLs, %s, is not passed over', (name, content) => {
  const folder = folderWith({ root: crl(root).pem, ca: crl(ca).pem, [name]: content, '.keep': '' });
  expect(validate(`full --trust root --crl ${folder}`)).toMatchObject({
    status: 2,
    stdout: expect.stringContaining(name),
  });
});

test('a key that stays locked is listed as not checked', () => {
  const input = pemOf(leaf, ca) + key('ed25519').export({ passphrase: 'sesame', iterations: 1000 });
  expect(cli('validate - --trust root --at 2030-01-01', { cwd, input }).stdout).toMatch(
    /Not checked: whether the file's private key/,
  );
});

test('a folder of CRLs is read through its links', () => {
  const folder = folderWith({ root: crl(root).pem, ca: crl(ca).pem });
  symlinkSync(folderWith({ next: crl(ca, { number: 2, revoked: [leaf] }).pem }), `${folder}/newer`);
  symlinkSync('.', `${folder}/loop`);
  expect(validate(`full --trust root --crl ${folder}`)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/was revoked/),
  });
});

test('--at takes a time as --json prints it', () => {
  expect(
    ['2030-04-11T00:00:00.000Z', '2030-04-11T00:00:01.000Z'].map(
      (at) => validate(`full --trust root --at ${at}`).status,
    ),
  ).toEqual([0, 1]);
});

test.each([
  [2, 'validate leaf --trust root --email -Vera@a.test'],
  [2, 'validate leaf --host --version'],
  [2, '-V validate leaf --json'],
  [2, 'validate leaf -h a.test'],
  [2, 'verify-file leaf --signature leaf --principal -Vera'],
  [2, 'sign-file leaf --namespace -Vault'],
  ...['check', 'match', 'verify'].map((name) => [2, `${name} leaf -h`]),
  [0, '--version'],
  [0, 'validate --version'],
  [0, 'validate --no-config --help'],
  [0, 'help validate'],
  [0, 'convert leaf --help'],
])('help or a version is no yes: exit code %i for %s', (status, words) => {
  expect(cli(words, { cwd })).toMatchObject({
    status,
    stderr: status === 0 ? '' : expect.stringMatching(/Nothing was done/),
  });
});

test.each(['#', '@revoked * '])('verify takes no issuer behind %j either', (before) => {
  expect(cli('verify ca --issuer -', { cwd, input: before + root.pem + leaf.pem })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/in a comment, or beside a marker/),
  });
});
