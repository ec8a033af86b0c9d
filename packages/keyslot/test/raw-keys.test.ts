import { der } from '@keyslot/core';
import { cli, coded, failure, hex, instance, key, KEY_NAMES, keys, pem, recordedPq } from '#support';
import { readRawKey } from '../src/cli/raw-keys.js';

const rawOf = (source, type, options = {}) =>
  Buffer.from(source.export({ format: `raw-${type}`, ...options }));
const read = (text, name, type = 'private', using = keys) =>
  readRawKey(using, Buffer.from(text), type === 'private' ? { rawPrivate: name } : { rawPublic: name });
const without = (text, at) => text.slice(0, at) + text.slice(at + 1);

describe.each([
  ...['ed25519', 'ed448', 'x25519', 'x448'].map((name) => [name, key(name)]),
  ...['ML-DSA-44', 'ML-KEM-512'].map((name) => [name, keys.readKey(recordedPq(name).pkcs8)]),
])('%s', (name, source) => {
  test.each(['private', 'public'])('a %s key with any digit missing is refused', (type) => {
    const raw = rawOf(source, type);
    const forms = [
      hex(raw),
      hex(raw).replace(/..\B/g, '$&:'),
      raw.toString('base64'),
      raw.toString('base64url'),
    ];
    for (const text of forms) {
      expect(read(text, name, type).equals(source)).toBe(true);
      for (const at of [0, 1, 9, 30])
        expect(failure(() => read(`${without(text, at)}\n`, name, type))).toEqual(coded('MALFORMED'));
    }
  });
});

test('text that is no key is not taken for the bytes of one', () => {
  for (const text of [`${'a1'.repeat(15)}a\n`, `${'Zz'.repeat(15)}=\n`])
    expect(failure(() => read(text, 'ed25519'))).toEqual(coded('MALFORMED'));
});

describe('an EC scalar that has lost leading zeros', () => {
  const scalar = Buffer.alloc(32, 0xa5).fill(0, 0, 1).fill(7, 1, 2);

  test.each([
    ['rawKey', (using) => using.rawKey('P-256', { private: scalar.subarray(1) })],
    ...[1, 2, 3].map((lost) => [
      `text without ${lost}`,
      (using) => read(hex(scalar).slice(lost), 'P-256', 'private', using),
    ]),
  ])('is a repair, for %s', (_, readWith) => {
    const warnings = [];
    const mended = readWith(instance({ onWarning: ({ code }) => warnings.push(code) }));
    expect([rawOf(mended, 'private'), warnings]).toEqual([scalar, ['padding']]);
    expect(failure(() => readWith(instance({ strict: true })))).toEqual(coded('MALFORMED', /Strict/));
  });

  test('is none when it is whole', () => {
    expect(rawOf(read(hex(scalar), 'P-256', 'private', instance({ strict: true })), 'private')).toEqual(
      scalar,
    );
  });

  test('is told of by the command, which refuses the same for Ed25519', () => {
    const run = (flags) =>
      cli(`convert - --to pkcs8 --raw-private ${flags}`, { input: hex(scalar).slice(1) });
    expect(run('P-256')).toMatchObject({ status: 0, stderr: expect.stringMatching(/leading zeros/) });
    expect(run('P-256 --strict')).toMatchObject({ status: 2, stdout: '' });
    expect(run('ed25519')).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/missing/) });
  });
});

test('a key is read from the lists of programming languages', () => {
  const seed = rawOf(key('ed25519'), 'private');
  const [plain, signed] = [[...seed], [...Int8Array.from(seed)]];
  const literals = plain.map((byte) => `0x${hex([byte])}`);
  for (const text of [
    `unsigned char key[] = {\n  ${literals.join(', ')}\n};\nunsigned int key_len = 32;\n`,
    `const uint8_t key[32] = {${plain.join(',')},};`,
    `new byte[] { ${literals.map((each) => `(byte) ${each}`).join(', ')} }`,
    `[${signed.join(', ')}]`,
    `[${plain.join(' ')}]`,
    plain.join(','),
    signed.join(' '),
  ])
    expect(read(text, 'ed25519').export()).toBe(pem('ed25519'));
  expect(failure(() => read(`[256,${plain.slice(1)}]`, 'ed25519'))).toEqual(coded('MALFORMED', /not a byte/));
});

test.each(KEY_NAMES.filter((name) => /^(ec-|ed|x)/.test(name) && !/explicit|compressed|hybrid/.test(name)))(
  "PKCS#11's CKA_EC_POINT is read for %s",
  (name) => {
    const {
      algorithm,
      details: { curve },
    } = key(name);
    for (const options of curve ? [{}, { pointForm: 'compressed' }] : [{}]) {
      const point = der.encode(der.octetString(rawOf(key(name), 'public', options)));
      expect(keys.rawKey(algorithm, { public: point, curve }).equals(key(name))).toBe(true);
    }
  },
);

test('a bare key that starts like an OCTET STRING stays whole', () => {
  const point = Buffer.alloc(32, 9).fill(4, 0, 1).fill(30, 1, 2);
  expect(rawOf(keys.rawKey('x25519', { public: point }), 'public')).toEqual(point);
});
