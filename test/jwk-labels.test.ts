import { createLocalJWKSet, jwtVerify, SignJWT } from 'jose';
import { cli, coded, failure, instance, key, keys, pem } from '#support';

test('a published set verifies a token in jose, and holds no secret', async () => {
  const { stdout, stderr } = cli(
    'convert keys/ec-P-256.pem --to jwks-public --alg ES256 --use sig --kid one',
  );
  const set = JSON.parse(stdout);
  expect([Object.keys(set.keys[0]).sort().join(), stderr]).toEqual(['alg,crv,kid,kty,use,x,y', '']);
  const token = await new SignJWT({ sub: 'a' })
    .setProtectedHeader({ alg: 'ES256', kid: 'one' })
    .sign(await key('ec-P-256').toCryptoKey());
  expect((await jwtVerify(token, createLocalJWKSet(set))).payload.sub).toBe('a');
});

test('jwks-public cannot be made to write a private key', () => {
  expect(
    keys
      .exportAll([pem('rsa-2048'), pem('ed25519')], { format: 'jwks-public', use: 'sig' })
      .keys.map((jwk) => [jwk.use, jwk.d]),
  ).toEqual(Array(2).fill(['sig', undefined]));
  expect(failure(() => key('ed25519').export({ format: 'jwks-public', type: 'pkcs8' }))).toEqual(
    coded('UNSUPPORTED_OPERATION'),
  );
});

test('the options replace what a JWK came with, and leave the rest', () => {
  const own = keys.readKey({
    ...key('rsa-2048').export({ format: 'jwk' }),
    alg: 'RS256',
    kid: 'old',
    use: 'sig',
  });
  expect(own.export({ format: 'jwk', alg: 'PS384' })).toMatchObject({ alg: 'PS384', kid: 'old', use: 'sig' });
  expect(
    own.export({ format: 'jwk', alg: 'RSA-OAEP-256', use: 'enc', kid: 'new', allowLoss: true }),
  ).toMatchObject({
    alg: 'RSA-OAEP-256',
    kid: 'new',
    use: 'enc',
  });
});

test.each([
  [pem('ec-P-256'), { alg: 'ES384' }],
  [pem('ec-P-256'), { alg: 'RS256' }],
  [pem('rsa-2048'), { alg: 'none' }],
  [pem('rsa-2048'), { alg: 'RS256', use: 'enc' }],
  [pem('x25519'), { use: 'sig' }],
  [pem('x25519'), { alg: 'ECDH-ESjunk' }],
  [{ ...key('ec-P-256').export({ format: 'jwk' }), key_ops: ['deriveKey'] }, { use: 'sig' }],
  [pem('ed25519'), { use: 'signature' }],
  [pem('ed25519'), { kid: 1 }],
  [pem('ed25519'), { kid: '' }],
  [pem('ed25519') + pem('ed448'), { kid: 'one' }],
  [{ ...key('rsa-2048').export({ format: 'jwk' }), key_ops: ['sign'] }, { use: 'enc' }],
])('case %# is refused', (input, options) => {
  expect(failure(() => keys.exportAll(input, { format: 'jwks-public', ...options }))).toEqual(
    coded('INVALID_ARGUMENT'),
  );
});

test('another format says that it ignores them', () => {
  const warnings = [];
  instance({ onWarning: ({ code }) => warnings.push(code) })
    .readKey(pem('ed25519'))
    .export({ kid: 'one', use: 'sig' });
  expect(warnings).toEqual(['ignored', 'ignored']);
});

test('an encryption key is not published for signatures unseen', () => {
  const set = { keys: [{ ...key('rsa-2048').export({ format: 'jwk' }), use: 'enc' }] };
  expect(failure(() => keys.exportAll(set, { format: 'jwks-public', use: 'sig' })).message).toMatch(
    /its use "enc"/,
  );
});

test('two keys with one kid draw a warning', async () => {
  const warnings = [];
  const labelled = (own) => ({ ...own.export({ format: 'jwk' }), kid: 'one' });
  const write = (other) =>
    instance({ onWarning: ({ message }) => warnings.push(message) }).exportAll(
      { keys: [key('ec-P-256'), other].map(labelled) },
      { format: 'jwks-public' },
    );
  write(key('rsa-2048'));
  write(await keys.generateKey('EC'));
  expect(warnings).toEqual([expect.stringMatching(/same kid/)]);
});

test('a key with an encryption alg is not published for signatures unseen', () => {
  const jwk = { ...key('rsa-2048').export({ format: 'jwk' }), alg: 'RSA-OAEP-256' };
  expect(failure(() => keys.exportAll(jwk, { format: 'jwks-public', alg: 'RS256' })).message).toMatch(
    /its alg "RSA-OAEP-256"/,
  );
});
