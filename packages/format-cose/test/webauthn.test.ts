import { createHash, createPrivateKey } from 'node:crypto';
import { encode } from 'cborg';
import { coded, failure, fixture, hex, instance, key, keys, pem, unarmour } from '#support';
import { readKeys } from '../src/read.js';

function made(kind, name = 'ec-P-256') {
  const content = fixture(`other-tools/${name}.public.${kind}`);
  return kind.startsWith('a') ? Buffer.from(String(content), 'base64url') : content;
}
/** As a browser sends it. */
const sent = (data) => Buffer.from(data).toString('base64url');
const member = (name, which) =>
  Buffer.from(createPrivateKey(pem(name)).export({ format: 'jwk' })[which], 'base64url');
const cose = (kty, crv, ...members) => encode(new Map([[1, kty], [-1, crv], ...members]));
const chain = ['leaf', 'ca'].map((name) => unarmour(String(fixture(`signed/${name}.crt`))));
const attestation = (fmt, attStmt, authData = made('authenticator-data')) =>
  encode({ fmt, attStmt, authData });
const outcomes = (input) => keys.read(sent(input)).map(({ kind, error }) => error?.code ?? kind);

describe('a private key without its whole public key', () => {
  test.each([
    ['ec-P-256', 2, 1],
    ['ec-P-384', 2, 2],
    ['ec-P-521', 2, 3],
    ['x25519', 1, 4],
    ['x448', 1, 5],
    ['ed25519', 1, 6],
    ['ed448', 1, 7],
    ['ec-secp256k1', 2, 8],
  ])('%s is read from d alone', (name, kty, crv) => {
    expect(keys.readKey(cose(kty, crv, [-4, member(name, 'd')]), { strict: true }).export()).toBe(pem(name));
  });

  const [x, y, d] = ['x', 'y', 'd'].map((which) => member('ec-P-256', which));
  const isOdd = y.at(-1) % 2 === 1;
  const read = (...members) => keys.readKey(cose(2, 1, [-4, d], ...members));

  test('what it states of its point must agree', () => {
    expect(read([-2, x], [-3, isOdd]).export()).toBe(pem('ec-P-256'));
    for (const members of [
      [
        [-2, x],
        [-3, !isOdd],
      ],
      [[-2, y]],
      [[-3, x]],
    ])
      expect(failure(() => read(...members))).toEqual(coded('INVALID_KEY'));
  });

  test('a short d is a repair for EC, and refused for Ed25519', () => {
    expect(failure(() => keys.readKey(cose(2, 1, [-4, d.subarray(1)]), { strict: true }))).toEqual(
      coded('MALFORMED', /leading zeros/),
    );
    expect(failure(() => keys.readKey(cose(1, 6, [-4, d.subarray(1)])))).toEqual(coded('MALFORMED', /31/));
  });
});

describe('WebAuthn', () => {
  const jws = `${Buffer.from(JSON.stringify({ x5c: chain.map((each) => each.toString('base64')) })).toString('base64url')}.e30.AA`;

  test.each([
    ['packed', made('attestation')],
    ["CTAP2's", made('ctap2')],
    ['SafetyNet', attestation('android-safetynet', { ver: '1', response: Buffer.from(jws) })],
    [
      'compound',
      attestation(
        'compound',
        chain.map((each) => ({ fmt: 'tpm', attStmt: { x5c: [each] } })),
      ),
    ],
  ])("%s attestation gives the credential's key, and its certificates", (_, input) => {
    const [credential, ...certificates] = keys.read(sent(input));
    expect(certificates.map(({ der }) => hex(der))).toEqual(chain.map(hex));
    expect([credential, ...certificates].map(({ inSignedMessage }) => inSignedMessage)).toEqual([
      true,
      true,
      true,
    ]);
    for (const form of [input, sent(input), JSON.stringify({ id: 'a', attestationObject: sent(input) })])
      expect(keys.readKey(form).equals(key('ec-P-256'))).toBe(true);
  });

  test('authenticator data is read whatever its first byte, and as libfido2 wraps it', () => {
    const data = made('authenticator-data');
    const starts = Array.from({ length: 256 }, (_, first) => Buffer.from(data).fill(first, 0, 1));
    for (const input of [...starts, encode(data)].flatMap((bytes) => [bytes, sent(bytes)]))
      expect(keys.readKey(input).equals(key('ec-P-256'))).toBe(true);
  });

  test.each([
    ['a cut attestation', made('attestation').subarray(0, -9), ['MALFORMED']],
    ['a cut key', made('authenticator-data').subarray(0, -30), ['MALFORMED']],
    ['no credential', attestation('none', {}, new Uint8Array(37)), ['MALFORMED']],
    [
      'a key after the extensions',
      Buffer.concat([made('authenticator-data'), made('cose')]),
      ['public', 'MALFORMED'],
    ],
    [
      'a chain with something else',
      attestation('packed', { x5c: [made('cose', 'ed25519')] }),
      ['public', 'MALFORMED'],
    ],
  ])('%s is an error', (_, input, expected) => {
    expect(outcomes(input)).toEqual(expected);
  });

  test('an Ed25519 key that miscounts its members is a repair', () => {
    const wrong = Buffer.concat([
      Buffer.from('a301634f4b50032720674564323535313921', 'hex'),
      encode([...member('ed25519', 'x')]),
    ]);
    const data = Buffer.concat([Buffer.alloc(55).fill(0x41, 32, 33), wrong]);
    for (const input of [wrong, data, attestation('none', {}, data)]) {
      const warnings = [];
      const read = instance({ onWarning: ({ code }) => warnings.push(code) }).readKey(sent(input));
      expect([read.equals(key('ed25519')), warnings.sort()]).toEqual([true, ['fields', 'wrapping']]);
    }
  });
});

test('joined keys are all read, or there is an error', () => {
  const joined = Buffer.concat([made('cose'), made('cose', 'rsa-2048'), made('attestation', 'ed25519')]);
  expect(
    keys
      .read(joined)
      .slice(0, 3)
      .map((entry) => entry.key.algorithm),
  ).toEqual(['EC', 'RSA', 'ED25519']);
  expect(outcomes(joined.subarray(0, 200))).toEqual(['public', 'MALFORMED']);
});

test('other CBOR, and random bytes, are not claimed', () => {
  const context = { services: { limits: { maxNodes: 10_000 } } };
  const random = Array.from({ length: 20_000 }, (_, i) =>
    createHash('shake128', { outputLength: 40 + (i % 400) })
      .update(String(i))
      .digest(),
  );
  const header = encode(
    new Map([
      [1, -25],
      [-1, new Map([[1, 2]])],
    ]),
  );
  expect([header, encode({ fmt: 'a', b: 1 }), ...random].filter((data) => readKeys(data, context))).toEqual(
    [],
  );
});

test('a "d" that is cut short is not padded into another key', () => {
  expect(outcomes(cose(2, 1, [-4, member('ec-P-256', 'd').subarray(4)]))).toEqual(['MALFORMED']);
});
