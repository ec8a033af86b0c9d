import { createPublicKey } from 'node:crypto';
import { coded, failure, hex, key, keys, pem, recordedPq } from '#support';

const member = (name, which) =>
  Buffer.from(createPublicKey(pem(name)).export({ format: 'jwk' })[which], 'base64url').toString('hex');
const read = (digits) => keys.readKey(Buffer.from(digits, 'hex'), { strict: true });
const [x, y] = ['x', 'y'].map((which) => member('ec-P-256', which));

// The layouts of WebAuthn section 6.5.1.1, in CTAP2's canonical order.
test.each([
  ['ec-P-256', `a5010203262001215820${x}225820${y}`],
  ['ed25519', `a4010103272006215820${member('ed25519', 'x')}`],
  ['rsa-2048', `a401030339010020590100${member('rsa-2048', 'n')}2143010001`],
])('%s is read and written as an authenticator gives it', (name, digits) => {
  expect(read(digits).equals(key(name))).toBe(true);
  expect(hex(key(name).publicKey().export({ format: 'cose' }))).toBe(digits);
  expect(keys.readKey(Buffer.from(digits, 'hex').toString('base64url')).equals(key(name))).toBe(true);
});

test('private keys come back whole', () => {
  for (const text of [
    ...['rsa-2048', 'ec-P-521', 'ec-secp256k1', 'ed448', 'x25519'].map(pem),
    recordedPq('ML-DSA-44').pkcs8,
  ])
    expect(keys.readKey(keys.readKey(text).export({ format: 'cose' })).export()).toBe(text);
});

test('a kid and an unusual alg are kept; a compressed point and a set are read', () => {
  const labelled = `a601020242ff000338182001215820${x}225820${y}`;
  expect(hex(read(labelled).export({ format: 'cose' }))).toBe(labelled);
  expect(
    read(`a401022001215820${x}22${parseInt(y.at(-1), 16) % 2 ? 'f5' : 'f4'}`).equals(key('ec-P-256')),
  ).toBe(true);
  expect(keys.read(Buffer.from(`82${labelled}a201042041aa`, 'hex'))).toMatchObject([
    { kind: 'public' },
    { symmetric: true },
  ]);
  expect(keys.readKey(key('rsa-2048').export({ format: 'cose', coseAlg: 'PS256' })).attributes.jwk.alg).toBe(
    'PS256',
  );
});

test.each([
  [`a5010203262001215820${x}225820${y.slice(2)}`, 'MALFORMED'],
  [`a6010203262001215820${x}225820${y}225820${x}`, 'MALFORMED'],
  [`a5010203262001215820${x}225820${x}`, 'INVALID_KEY'],
  [`a501020326201863215820${x}225820${y}`, 'UNSUPPORTED_ALGORITHM'],
  [`a5010203${'81'.repeat(90_000)}`, 'MALFORMED'],
])('a bad key %# is refused', (digits, code) => {
  expect(failure(() => read(digits))).toEqual(coded(code));
});

test('an algorithm must fit its key', () => {
  expect(failure(() => key('ec-P-256').export({ format: 'cose', coseAlg: 'ES384' }))).toEqual(
    coded('INVALID_ARGUMENT'),
  );
});
