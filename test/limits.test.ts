import { der } from '@keyslot/core';
import {
  armour,
  BIN,
  fieldsOf,
  fixture,
  folderWith,
  instance,
  pem,
  recorded,
  spawn,
  spkiOf,
  unarmour,
} from '#support';

const MIB = 2 ** 20;
const huge = (bits) => der.integer(2n ** BigInt(bits) + 1n);
const pbes2 = (kdf) =>
  der.sequence(
    der.algorithm(
      '1.2.840.113549.1.5.13',
      der.sequence(kdf, der.algorithm('2.16.840.1.101.3.4.1.42', der.octetString(new Uint8Array(16)))),
    ),
    der.octetString(new Uint8Array(64)),
  );
const salt = der.octetString(new Uint8Array(8));
const block = (body) => `-----BEGIN PRIVATE KEY-----\n${body}\n-----END PRIVATE KEY-----\n`;

const longOid = der.element(6, [Buffer.alloc(4 * MIB, 1)]);

function withSubject(value) {
  const [body, ...signature] = fieldsOf(unarmour(String(fixture('signed/leaf.csr'))));
  const name = der.sequence(der.element(0x31, [der.sequence(der.oid('2.5.4.3'), value)]));
  return der.encode(der.sequence(der.sequence(...fieldsOf(body).with(1, name)), ...signature));
}

function withBcryptRounds(rounds) {
  const bytes = unarmour(String(fixture('ssh/locked-aes256-ctr')));
  bytes.writeUInt32BE(rounds, bytes.indexOf('bcrypt') + 30);
  return armour('OPENSSH PRIVATE KEY', bytes);
}

/** The caps are far above what linear work needs, and far below what anything worse would. */
function underCaps(content, file = 'input') {
  const cwd = folderWith({ input: content });
  const { status, stdout } = spawn(
    process.execPath,
    ['--max-old-space-size=256', BIN, 'inspect', '--json', '--passin', 'pass:x', file],
    { cwd, timeout: 60_000 },
  );
  return [status, JSON.parse(stdout).at(-1).error.code, JSON.parse(stdout).at(-1).error.message];
}

test.each([
  ['maxTextBytes', () => block('\\n'.repeat(9 * MIB))],
  ['maxTextBytes', () => 'x '.repeat(9 * MIB)],
  ['maxEntries', () => '-----BEGIN A-----\n'.repeat(200_000)],
  ['maxDepth', () => Buffer.alloc(MIB).fill(Buffer.of(0x30, 0x80))],
  ['maxDepth', () => `${'['.repeat(5000)}{"kty":"EC"}${']'.repeat(5000)}`],
  ['maxNodes', () => Buffer.concat([Buffer.of(0x30, 0x80), Buffer.alloc(4 * MIB).fill(Buffer.of(5, 0))])],
  ['maxNodes', () => `{"kty":${'['.repeat(4 * MIB)}`],
  [
    'maxOidBytes',
    () =>
      armour(
        'PUBLIC KEY',
        der.sequence(der.sequence(der.element(6, [Buffer.alloc(MIB, 0x81)])), der.bitString(salt)),
      ),
  ],
  ['maxOidBytes', () => Buffer.concat([Buffer.of(0x30, 0x80), der.encode(longOid), Buffer.of(0, 0)])],
  ['maxNameBytes', () => withSubject(longOid)],
  ['maxNameBytes', () => withSubject(der.element(0x1c, [Buffer.alloc(16 * MIB)]))],
  ['maxRsaModulusBits', () => armour('RSA PUBLIC KEY', der.sequence(huge(1e6), der.integer(3)))],
  [
    'maxRsaExponentBits',
    () => spkiOf('1.2.840.113549.1.1.1', der.NULL, der.sequence(huge(4096), huge(4000))),
  ],
  ['maxPrimeBits', () => armour('DH PARAMETERS', der.sequence(huge(1e6), der.integer(2)))],
  ['maxPrimeBits', () => armour('DSA PARAMETERS', der.sequence(huge(1024), huge(1e6), der.integer(2)))],
  [
    'maxKdfIterations',
    () => der.encode(pbes2(der.algorithm('1.2.840.113549.1.5.12', der.sequence(salt, der.integer(2 ** 40))))),
  ],
  [
    'maxKdfMemoryBytes',
    () =>
      der.encode(
        pbes2(
          der.algorithm('1.3.6.1.4.1.11591.4.11', der.sequence(salt, ...[2 ** 30, 8, 1].map(der.integer))),
        ),
      ),
  ],
  [
    'maxKdfMemoryBytes',
    () =>
      der.encode(
        pbes2(
          der.algorithm('1.3.6.1.4.1.11591.4.11', der.sequence(salt, ...[1024, 8, 2 ** 20].map(der.integer))),
        ),
      ),
  ],
  ['maxBcryptRounds', () => withBcryptRounds(2 ** 31)],
])('past %s the answer is LIMIT, under caps on memory and time (%#)', (limit, make) => {
  expect(underCaps(make())).toEqual([2, 'LIMIT', expect.stringContaining(`limits.${limit}`)]);
});

test('endless input is LIMIT', () => {
  expect(underCaps('', '/dev/zero')).toEqual([2, 'LIMIT', expect.stringContaining('limits.maxInputBytes')]);
});

test.each([
  ' ',
  '\n',
  '\\',
  '-',
  '"',
  '> ',
  '=',
  'A',
  '%',
  '-- BEGIN ',
  'kty ',
  ':M',
  'ssh-rsa ',
  '"a\\',
  'DEK-Info: ',
  'Proc-Type: ',
  '0, ',
  'ab\n',
  '{"a":',
  '<!--',
  '# \n',
  '-MII',
  'MIIzzzAgEA\n',
  `${'LS0t'.repeat(16)}\n`,
  `${'MIIzzzAgEA'.padEnd(64, 'x')}\n`,
  'k=ed25519;',
  '<RSAKeyValue',
  'PuTTY-User-Key-File-3: ',
])('no step of clean-up is quadratic in %j', (unit) => {
  const run = unit.repeat((2 * MIB) / unit.length);
  const cwd = folderWith({
    bare: `${run}!`,
    body: block(`${run}!`),
    json: `{"kty":"${run}`,
    ssh: `${run} ssh-rsa AAAA${run}!`,
  });
  const { status, stdout } = spawn(
    process.execPath,
    ['--max-old-space-size=256', BIN, 'inspect', '--json', 'bare', 'body', 'json', 'ssh'],
    { cwd, timeout: 60_000 },
  );
  expect([status, JSON.parse(stdout).filter(({ error }) => error.code === 'PACK_FAILED')]).toEqual([2, []]);
});

test('limits can be raised, and a large file with CRLF needs no raising', () => {
  const wide = armour('RSA PUBLIC KEY', der.sequence(huge(20_000), der.integer(3)));
  expect(instance({ limits: { maxRsaModulusBits: 32_768 } }).readKey(wide).bits).toBe(20_001);
  const windows = (pem('rsa-2048') + recorded('rsa-2048').spki).replaceAll('\n', '\r\n');
  expect(
    instance({ limits: { maxTextBytes: 100 } })
      .read(windows)
      .map(({ key }) => key.bits),
  ).toEqual([2048, 2048]);
});
