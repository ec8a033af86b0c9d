import { createPrivateKey, createPublicKey, createSecretKey, X509Certificate } from 'node:crypto';
import { CompactEncrypt, compactDecrypt, jwtVerify, SignJWT } from 'jose';
import { createRequest, readCertificate, readRequest } from '@keyslot/x509';
import { coded, failure, fixture, instance, key, keys, pem, recorded, recordedPq } from '#support';

test.each([
  'rsa-2048',
  'rsa-pss-sha256',
  'rsa-3-primes',
  'ec-P-256',
  'ed448',
  'x25519',
  'dsa-1024',
  'dh-ffdhe2048',
])('%s goes into a KeyObject and comes from one', (name) => {
  expect(keys.readKey(createPrivateKey(pem(name))).export()).toBe(pem(name));
  expect(keys.readKey(createPublicKey(pem(name))).export()).toBe(recorded(name).spki);
  expect(key(name).toKeyObject().export({ type: 'pkcs8', format: 'pem' })).toBe(pem(name));
  expect(key(name).publicKey().toKeyObject().export({ type: 'spki', format: 'pem' })).toBe(
    recorded(name).spki,
  );
});

test("Node's certificates and our own are input, alone or in a list", () => {
  const text = String(fixture('signed/leaf.crt'));
  const objects = [
    new X509Certificate(text),
    readCertificate(keys, text),
    readRequest(keys, fixture('signed/leaf.csr')),
  ];
  for (const object of objects) expect(keys.readKey(object).equals(key('ed25519'))).toBe(true);
  expect(readCertificate(keys, objects[0]).export()).toBe(text);
  expect(keys.read([key('ed448'), ...objects]).map(({ kind }) => kind)).toEqual([
    'private',
    'certificate',
    'certificate',
    'request',
  ]);
});

test('the policy applies to objects, and a secret key is named', () => {
  expect(
    failure(() => instance({ policy: { algorithms: ['EC'] } }).readKey(createPrivateKey(pem('ed448')))).code,
  ).toBe('POLICY');
  expect(failure(() => keys.readKey(createSecretKey(Buffer.alloc(32))))).toEqual(
    coded('UNSUPPORTED_FORMAT', /symmetric/),
  );
});

test.each([
  ['rsa-2048', 'RS256'],
  ['rsa-2048', 'PS384', { alg: 'PS384' }],
  ['rsa-2048', 'RS512', { algorithm: { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-512' } }],
  ['rsa-pss-sha256', 'PS256'],
  ['ec-P-256-explicit', 'ES256'],
  ['ec-P-521', 'ES512'],
  ['ed25519', 'EdDSA'],
])('%s goes straight into jose for %s', async (name, alg, options = undefined) => {
  const secret = await key(name).toCryptoKey(options);
  const token = await new SignJWT({ a: 1 }).setProtectedHeader({ alg }).sign(secret);
  expect((await jwtVerify(token, await key(name).publicKey().toCryptoKey(options))).payload).toEqual({
    a: 1,
  });
  expect(secret.extractable).toBe(false);
});

test.each([
  ['rsa-2048', 'RSA-OAEP-256', { use: 'enc' }],
  ['ec-P-256', 'ECDH-ES', { alg: 'ECDH-ES' }],
  ['x25519', 'ECDH-ES', {}],
])('%s decrypts with %s when its JWK says %j', async (name, alg, members) => {
  const read = keys.readKey({ ...key(name).export({ format: 'jwk' }), ...members });
  const message = new CompactEncrypt(new TextEncoder().encode('m')).setProtectedHeader({
    alg,
    enc: 'A128GCM',
  });
  const { plaintext } = await compactDecrypt(
    await message.encrypt(await read.publicKey().toCryptoKey()),
    await read.toCryptoKey(),
  );
  expect([...plaintext]).toEqual([0x6d]);
});

test.each([
  ['rsa-pss', { alg: 'RS256' }],
  ['rsa-pss-sha256', { alg: 'PS512' }],
  ['ec-P-256', { alg: 'ES384' }],
  ['ec-brainpoolP256r1', {}],
  ['dsa-1024', {}],
  ['ed25519', { usages: ['encrypt'] }],
])('%s has no CryptoKey for %j', (name, options) =>
  expect(key(name).toCryptoKey(options)).rejects.toEqual(coded('UNSUPPORTED_OPERATION')),
);

test('an extractable CryptoKey comes in, and any other says why not', async () => {
  const extractable = await key('ec-P-384').toCryptoKey({ extractable: true });
  expect((await keys.importKey(extractable)).export()).toBe(pem('ec-P-384'));
  expect(failure(() => keys.readKey(extractable))).toEqual(coded('INVALID_ARGUMENT', /importKey/));
  await expect(keys.importKey(await key('ec-P-384').toCryptoKey())).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION', /not extractable/),
  );
});

(parseInt(process.versions.node) < 24 ? test : test.skip)(
  'an algorithm that Node lacks has no KeyObject',
  () => {
    expect(failure(() => keys.readKey(recordedPq('ML-DSA-44').pkcs8).toKeyObject()).code).toBe(
      'UNSUPPORTED_OPERATION',
    );
  },
);

test('a cloned key says how to send one', async () => {
  const clone = structuredClone(key('ed25519'));
  const advice = coded('INVALID_ARGUMENT', /send key.export\(\) or key.toKeyObject\(\)/);
  expect([failure(() => keys.readKey(clone)), failure(() => key('ed25519').equals(clone))]).toEqual([
    advice,
    advice,
  ]);
  await expect(createRequest(keys, { key: clone, subject: 'CN=a' })).rejects.toEqual(advice);
  expect(keys.readKey(structuredClone(key('ed25519').toKeyObject())).export()).toBe(pem('ed25519'));
});
