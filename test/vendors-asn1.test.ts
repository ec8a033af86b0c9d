import { der } from '@keyslot/core';
import {
  armour,
  coded,
  failure,
  fieldsOf,
  hex,
  instance,
  key,
  keys,
  pem,
  pkcs8Of,
  recorded,
  spkiOf,
} from '#support';

const EC = '1.2.840.10045.2.1';
const CURVES = {
  'ec-secp256k1': '1.3.132.0.10',
  'ec-P-256': '1.2.840.10045.3.1.7',
  'ec-P-521': '1.3.132.0.35',
  'ec-SM2': '1.2.156.10197.1.301',
};
const EDWARDS = { x25519: '1.3.101.110', x448: '1.3.101.111', ed25519: '1.3.101.112', ed448: '1.3.101.113' };
const secretOf = (name) => key(name).export({ format: 'raw-private' });
const pointOf = (name, options = {}) => key(name).export({ format: 'raw-public', ...options });
const wrapped = (content) => der.encode(der.octetString(content));
const sec1 = (secret, oid, point) =>
  der.encode(
    der.sequence(
      der.integer(1),
      der.octetString(secret),
      oid && der.explicit(0, der.oid(oid)),
      point && der.explicit(1, der.bitString(point)),
    ),
  );

/** It is one repair, strict mode refuses it, and what is written is what OpenSSL writes. */
function expectMended(input, name) {
  const warnings = [];
  const read = instance({ onWarning: ({ code }) => warnings.push(code) }).readKey(input);
  const options = read.algorithm === 'EC' ? { pointForm: 'uncompressed' } : {};
  expect([read.export(options), warnings]).toEqual([
    read.type === 'private' ? pem(name) : recorded(name).spki,
    ['fields'],
  ]);
  expect(failure(() => keys.readKey(input, { strict: true }))).toEqual(coded('MALFORMED', /Strict/));
}

describe.each(Object.entries(CURVES))('%s', (name, oid) => {
  const [secret, point, curve] = [secretOf(name), pointOf(name), der.oid(oid)];
  test.each([
    ["Hedera's private key", pkcs8Of(oid, undefined, wrapped(secret))],
    ["Hedera's public key", spkiOf(oid, undefined, pointOf(name, { pointForm: 'compressed' }))],
    ['the curve as the algorithm, with NULL', spkiOf(oid, der.NULL, point)],
    ['the curve and the algorithm swapped', pkcs8Of(oid, der.oid(EC), sec1(secret))],
    ['a signature as the algorithm', spkiOf('1.2.840.10045.4.3.2', curve, point)],
    ['a bare scalar', pkcs8Of(EC, curve, secret)],
    ['a scalar with a sign byte', pkcs8Of(EC, curve, wrapped(Uint8Array.of(0, ...secret)))],
    ['a point in an OCTET STRING', spkiOf(EC, curve, wrapped(point))],
    ['a point without its first byte', spkiOf(EC, curve, point.subarray(1))],
  ])('%s is mended', (_, input) => expectMended(input, name));
});

describe.each(Object.entries(EDWARDS))('%s', (name, oid) => {
  const [secret, point, curve] = [secretOf(name), pointOf(name), der.oid(oid)];
  test.each([
    ["Erlang's SEC1", armour('EC PRIVATE KEY', sec1(secret, oid))],
    ["Erlang's SEC1 with a public key, as DER", sec1(secret, oid, point)],
    ['SEC1 in PKCS#8, as an EC key', pkcs8Of(EC, curve, sec1(secret, undefined, point))],
    ['SEC1 in PKCS#8', pkcs8Of(oid, undefined, sec1(secret, oid))],
    ['PKCS#8 as an EC key', pkcs8Of(EC, curve, wrapped(secret))],
    ['SPKI as an EC key', spkiOf(EC, curve, point)],
    ['a bare secret', pkcs8Of(oid, undefined, secret)],
    ["Java 11's private key", pkcs8Of(oid, der.NULL, secret)],
    ['NULL parameters', spkiOf(oid, der.NULL, point)],
    ['its own OID as parameters', pkcs8Of(oid, curve, wrapped(secret))],
    ['a public key in an OCTET STRING', spkiOf(oid, undefined, wrapped(point))],
  ])('%s is mended', (_, input) => expectMended(input, name));

  test("a public key in SEC1 must be the secret's own", () => {
    expect(failure(() => keys.readKey(sec1(secret, oid, point.toReversed())))).toEqual(
      coded('INVALID_KEY', /not its own/),
    );
  });
});

test("Ed25519 under the drafts' OID is mended", () => {
  expectMended(pkcs8Of('1.3.101.100', Uint8Array.of(10, 1, 1), secretOf('ed25519')), 'ed25519');
});

test.each(['private', 'public'])('an RSA %s key without sign bytes is mended', (type) => {
  const whole = type === 'private' ? key('rsa-2048') : key('rsa-2048').publicKey();
  const numbers = fieldsOf(whole.export({ type: 'pkcs1', format: 'der' })).map((field) =>
    hex(field).startsWith('0282010100') ? der.element(2, [field.subarray(5)]) : field,
  );
  expectMended(der.encode(der.sequence(...numbers)), 'rsa-2048');
});

const [seed, scalar, p256] = [secretOf('ed25519'), secretOf('ec-P-256'), der.oid(CURVES['ec-P-256'])];
const jwk = (name, member, edit) => {
  const whole = key(name).export({ format: 'jwk', type: member === 'd' ? 'pkcs8' : 'spki' });
  return { ...whole, [member]: edit(whole[member]) };
};
const lessOneDigit = (digits) => digits.slice(0, 9) + digits.slice(10);

test.each([
  [
    'a short seed that is as long as a bare one',
    pkcs8Of(EDWARDS.ed25519, undefined, wrapped(seed.subarray(2))),
  ],
  ['a short scalar that is as long as a bare one', pkcs8Of(EC, p256, wrapped(scalar.subarray(2)))],
  ['a short bare scalar', pkcs8Of(EC, p256, scalar.subarray(1))],
  ['a short seed in SEC1', sec1(seed.subarray(1), EDWARDS.ed25519)],
  ['Ed25519 outside and X25519 inside', pkcs8Of(EDWARDS.ed25519, undefined, sec1(seed, EDWARDS.x25519))],
  ['Ed25519 with the parameters of P-256', spkiOf(EDWARDS.ed25519, p256, pointOf('ed25519'))],
  [
    'one curve as the algorithm and another as its parameters',
    spkiOf(CURVES['ec-secp256k1'], p256, pointOf('ec-P-256')),
  ],
  ['a scalar that is too long', sec1(secretOf('ec-P-384'), CURVES['ec-P-256'])],
  ['a point of another curve', spkiOf(EC, p256, pointOf('ec-P-384'))],
  ['a point that has lost a byte', spkiOf(EC, p256, pointOf('ec-P-256').subarray(0, -1))],
  ['a point of no known form', spkiOf(EC, p256, pointOf('ec-P-256').fill(5, 0, 1))],
  ['ML-DSA of the wrong length', spkiOf('2.16.840.1.101.3.4.3.17', undefined, seed)],
  ['an expanded Ed25519 key', pkcs8Of(EDWARDS.ed25519, undefined, wrapped(new Uint8Array(64).fill(0x48)))],
  ...[
    ['ed25519', 'x'],
    ['ed448', 'd'],
    ['ec-P-256', 'y'],
    ['ec-P-384', 'd'],
    ['rsa-3072', 'n'],
    ['rsa-4096', 'n'],
  ].map(([name, member]) => [
    `${name} with a digit missing from "${member}"`,
    jwk(name, member, lessOneDigit),
  ]),
])('%s is neither guessed at nor called invalid', (_, input) => {
  expect(failure(() => keys.readKey(input)).code).toMatch(/^(MALFORMED|UNSUPPORTED_)/);
});

test.each([
  ['a point off the curve', spkiOf(CURVES['ec-P-256'], undefined, pointOf('ec-secp256k1'))],
  ['a scalar out of range', pkcs8Of(EC, p256, new Uint8Array(32).fill(255))],
])('%s is invalid, in a form that is mended too', (_, input) => {
  expect(failure(() => keys.readKey(input))).toEqual(coded('INVALID_KEY'));
});
