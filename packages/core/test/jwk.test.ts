import { createPrivateKey, createPublicKey, webcrypto } from 'node:crypto';
import * as jose from 'jose';
import { coded, failure, instance, key, keys, pem, recorded } from '#support';

const jwkOf = (name) => key(name).export({ format: 'jwk' });
const widened = (value) => Buffer.concat([Buffer.of(0), Buffer.from(value, 'base64url')]).toString('base64');

test.each([
  'rsa-2048',
  'rsa-e3',
  'ec-P-256',
  'ec-P-384',
  'ec-P-521',
  'ec-secp256k1',
  'ed25519',
  'ed448',
  'x25519',
  'x448',
])("%s is the JWK that node:crypto writes, with jose's thumbprint", async (name) => {
  const [secret, half] = [createPrivateKey(pem(name)), createPublicKey(pem(name))].map((theirs) => ({
    ...theirs.export({ format: 'jwk' }),
  }));
  expect([jwkOf(name), key(name).export({ format: 'jwk', type: 'spki' })]).toEqual([secret, half]);
  expect([keys.readKey(secret).export(), keys.readKey(JSON.stringify(half)).export()]).toEqual([
    pem(name),
    recorded(name).spki,
  ]);
  expect(createPrivateKey({ key: jwkOf(name), format: 'jwk' }).export({ type: 'pkcs8', format: 'pem' })).toBe(
    pem(name),
  );
  expect(key(name).thumbprint()).toBe(await jose.calculateJwkThumbprint(half));
});

test.each([
  ['rsa-2048', 'RS256', { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }, {}],
  [
    'ec-P-521',
    'ES512',
    { name: 'ECDSA', namedCurve: 'P-521', hash: 'SHA-512' },
    { digest: 'sha512', dsaEncoding: 'ieee-p1363' },
  ],
  ['ed25519', 'EdDSA', { name: 'Ed25519' }, {}],
])('WebCrypto and jose sign with our %s JWK', async (name, alg, algorithm, options) => {
  const imported = await webcrypto.subtle.importKey('jwk', jwkOf(name), algorithm, false, ['sign']);
  await key(name).verify(
    'data',
    await webcrypto.subtle.sign(algorithm, imported, Buffer.from('data')),
    options,
  );
  const token = await new jose.SignJWT({})
    .setProtectedHeader({ alg })
    .sign(await jose.importJWK(jwkOf(name), alg));
  const [header, payload, signature] = token.split('.');
  await expect(
    key(name).verify(`${header}.${payload}`, Buffer.from(signature, 'base64url'), options),
  ).resolves.toBeUndefined();
});

test('sloppy widths and alphabets are read, and written properly', () => {
  const [rsa, ec] = [jwkOf('rsa-2048'), jwkOf('ec-P-256')];
  expect(keys.readKey({ ...rsa, n: widened(rsa.n), e: widened(rsa.e) }).export({ format: 'jwk' })).toEqual(
    rsa,
  );
  expect(keys.readKey({ ...ec, x: widened(ec.x), d: widened(ec.d) }).export({ format: 'jwk' })).toEqual(ec);
  expect(
    keys.rawKey('EC', { curve: 'P-256', private: Uint8Array.of(1) }).export({ format: 'jwk' }).d,
  ).toHaveLength(43);
});

test('multi-prime RSA goes through "oth", and primes are recovered from n, e and d', () => {
  expect(keys.readKey(jwkOf('rsa-3-primes')).export()).toBe(pem('rsa-3-primes'));
  const primesOf = ({ p, q, oth = [] }) => [p, q, ...oth.map(({ r }) => r)].sort();
  for (const name of ['rsa-1024', 'rsa-3-primes']) {
    const { kty, n, e, d } = jwkOf(name);
    const recovered = keys.readKey({ kty, n, e, d });
    recovered.check();
    expect(primesOf(recovered.export({ format: 'jwk' }))).toEqual(primesOf(jwkOf(name)));
  }
});

test.each([
  ['ec-P-256', { d: jwkOf('ec-secp256k1').d }],
  ['ec-P-256', { y: jwkOf('ec-P-256').x, d: undefined }],
  ['ed25519', { d: jwkOf('x25519').d }],
  ['x25519', { x: jwkOf('ed25519').x }],
  ['rsa-2048', { n: jwkOf('rsa-e3').n }],
  ['rsa-2048', { d: jwkOf('rsa-e3').d }],
  ['rsa-2048', { d: jwkOf('rsa-e3').d, p: undefined, q: undefined }],
  ['rsa-2048', { qi: 'AQ' }],
])('a %s JWK whose values disagree is refused (%#)', (name, changes) => {
  expect(failure(() => keys.readKey({ ...jwkOf(name), ...changes })).code).toBe('INVALID_KEY');
});

test('a JWK Set gives every entry, and one that is unknown or damaged hides no other', () => {
  const set = {
    keys: [
      { ...jwkOf('ed25519'), crv: 'Ed9' },
      { kty: 'RSA', e: 'AQAB' },
      7,
      { ...jwkOf('x448'), x: '!' },
      jwkOf('ec-P-256'),
    ],
  };
  expect(
    keys.read(JSON.stringify(set)).map(({ kind, key, error }) => [kind, key?.algorithm ?? error.code]),
  ).toEqual([
    ['private', 'UNSUPPORTED_ALGORITHM'],
    ['public', 'MALFORMED'],
    ['unknown', 'MALFORMED'],
    ['private', 'MALFORMED'],
    ['private', 'EC'],
  ]);
  expect(keys.readKey({ keys: [jwkOf('ed448')] }).algorithm).toBe('ED448');
});

test('metadata survives, fitted to the public half, and unknown members do not', () => {
  const metadata = { kid: 'k1', use: 'sig', alg: 'ES256' };
  const read = keys.readKey({ ...jwkOf('ec-P-256'), ...metadata, key_ops: ['sign'], pin: '1234' });
  expect(read.export({ format: 'jwk' })).toEqual({ ...jwkOf('ec-P-256'), ...metadata, key_ops: ['sign'] });
  for (const half of [
    read.publicKey().export({ format: 'jwk' }),
    read.export({ format: 'jwk', type: 'spki' }),
  ]) {
    expect(half).toEqual({ ...jwkOf('ec-P-256'), d: undefined, ...metadata, key_ops: ['verify'] });
  }
});

test.each(['jwk', 'openssh'])('a loss in writing %s is refused, or on request reported', (format) => {
  const warnings = [];
  const restricted = instance({ onWarning: (warning) => warnings.push(warning) }).readKey(
    pem('rsa-pss-sha256'),
  );
  expect(failure(() => restricted.export({ format }))).toEqual(
    coded('UNSUPPORTED_OPERATION', /loses its PSS restrictions/),
  );
  expect(keys.readKey(restricted.export({ format, allowLoss: true })).algorithm).toBe('RSA');
  expect(warnings).toEqual([coded('loss', /PSS restrictions/)]);
});

test.each(['dsa-1024', 'ec-brainpoolP256r1'])('%s has no JWK form', (name) => {
  expect(failure(() => jwkOf(name))).toEqual(coded('UNSUPPORTED_OPERATION', /Use PEM/));
});
