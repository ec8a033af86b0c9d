import { der } from '@keyslot/core';
import { createCertificate, createRequest } from '@keyslot/x509';
import { coded, failure, fieldsOf, hex, keys, pkcs8Of, PQ_NAMES, recordedPq, unarmour } from '#support';

const read = (name) => keys.readKey(recordedPq(name).pkcs8);
const changed = (bytes, index) =>
  bytes.map((byte, i) => (i === (index + bytes.length) % bytes.length ? byte ^ 1 : byte));

test.each(PQ_NAMES)('%s agrees with OpenSSL 3.5', async (name) => {
  const { pkcs8, spki, jwk, signature } = recordedPq(name);
  const key = read(name);
  expect([key.algorithm, key.export(), key.export({ type: 'spki' })]).toEqual([name, pkcs8, spki]);
  if (jwk) expect([key.export({ format: 'jwk' }), keys.readKey(jwk).export()]).toEqual([jwk, pkcs8]);
  if (!signature) return;
  expect(key.size).toBe(Buffer.from(signature, 'base64').length);
  await keys.readKey(spki).verify('data', Buffer.from(signature, 'base64'));
  await expect(key.verify('date', Buffer.from(signature, 'base64'))).rejects.toEqual(coded('BAD_SIGNATURE'));
});

describe.each(['ML-DSA-44', 'ML-KEM-768'])('%s', (name) => {
  const key = read(name);
  const [seed, expanded] = ['seed', 'expanded'].map((privateForm) =>
    key.export({ format: 'raw-private', privateForm }),
  );
  const half = key.export({ format: 'raw-public' });
  const wrap = (content) => pkcs8Of(key.method.oid, undefined, content);
  const both = (...parts) => wrap(der.sequence(...parts.map(der.octetString)));

  test.each([
    ['both', both(seed, expanded), true],
    ['expanded', wrap(der.octetString(expanded)), false],
    ['a bare seed', wrap(seed), true],
    ['a seed in an OCTET STRING', wrap(der.octetString(seed)), true],
    ['a bare expanded key', wrap(expanded), false],
    ["liboqs's pair", wrap(der.octetString(Buffer.concat([expanded, half]))), false],
  ])('reads %s, and writes the seed if it has it', (_, input, hasSeed) => {
    const other = keys.readKey(input);
    other.check();
    expect([other.equals(key), other.export()]).toEqual([
      true,
      hasSeed ? key.export() : wrap(der.octetString(expanded)),
    ]);
    if (!hasSeed)
      expect(failure(() => other.export({ privateForm: 'seed' }))).toEqual(
        coded('UNSUPPORTED_OPERATION', /without its seed/),
      );
  });

  test('writes the other forms by option', () => {
    expect([key.export({ privateForm: 'both' }), key.export({ privateForm: 'expanded' })]).toEqual([
      both(seed, expanded),
      wrap(der.octetString(expanded)),
    ]);
    expect(hex(fieldsOf(unarmour(key.export()))[2]).slice(4, 6)).toBe('80');
  });

  test('refuses parts that disagree', () => {
    expect(failure(() => keys.readKey(both(changed(seed, -1), expanded)))).toEqual(
      coded('INVALID_KEY', /disagree/),
    );
    expect(
      failure(() => keys.readKey(wrap(der.octetString(Buffer.concat([expanded, changed(half, 5)]))))).code,
    ).toBe('INVALID_KEY');
    // The secret vector, then ML-DSA's public key hash, or ML-KEM's public key and its hash.
    for (const index of name === 'ML-DSA-44' ? [200, 70] : [5, 1300, -40]) {
      expect([
        index,
        failure(() => keys.rawKey(name, { private: changed(expanded, index) }).check()).code,
      ]).toEqual([index, 'INVALID_KEY']);
    }
  });
});

test('check refuses an ML-KEM coefficient out of range, and an SLH-DSA root that is wrong', () => {
  const half = read('ML-KEM-512').export({ format: 'raw-public' }).fill(0xff, 0, 3);
  expect(failure(() => keys.rawKey('ML-KEM-512', { public: half }).check()).message).toMatch(/out of range/);
  const secret = changed(read('SLH-DSA-SHA2-128f').export({ format: 'raw-private' }), -1);
  expect(failure(() => keys.rawKey('slh-dsa-sha2-128f', { private: secret }).check()).message).toMatch(
    /does not give/,
  );
});

test('an expanded ML-DSA key with a value out of range is refused when read', () => {
  const expanded = read('ML-DSA-44')
    .export({ format: 'raw-private', privateForm: 'expanded' })
    .fill(0xff, 128, 132);
  expect(failure(() => keys.rawKey('ML-DSA-44', { private: expanded })).code).toBe('INVALID_KEY');
});

test('a JWK whose halves disagree is refused', () => {
  expect(
    failure(() => keys.readKey({ ...recordedPq('ML-DSA-44').jwk, priv: recordedPq('ML-DSA-65').jwk.priv }))
      .code,
  ).toBe('INVALID_KEY');
});

test('prints name their parts', () => {
  const labels = (name) => read(name).print('private').match(/^\S.*/gm);
  expect(labels('ML-DSA-65')).toEqual(['ML-DSA-65 Private-Key:', 'seed:', 'priv:', 'pub:']);
  expect(labels('ML-KEM-512')).toEqual(['ML-KEM-512 Private-Key:', 'seed:', 'dk:', 'ek:']);
});

test('an ML-DSA CA issues for a request, and for an ML-KEM key that cannot sign one', async () => {
  const key = read('ML-DSA-65');
  const issuer = await createCertificate(keys, { key, subject: 'CN=CA', ca: true });
  const request = await createRequest(keys, { key: read('SLH-DSA-SHA2-128f'), subject: 'CN=a' });
  for (const options of [{ request }, { publicKey: read('ML-KEM-768'), subject: 'CN=b' }]) {
    const leaf = await createCertificate(keys, { key, issuer, ...options });
    await leaf.verify(issuer.publicKey);
    expect(leaf.signatureInfo).toMatchObject({ name: 'ML-DSA-65', securityBits: 192, valid: true });
  }
  await expect(createRequest(keys, { key: read('ML-KEM-768'), subject: 'CN=b' })).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION'),
  );
});

test.each(['ML-DSA-44', 'ML-DSA-65', 'ML-DSA-87'])(
  'a %s key with one bit of t0 changed neither passes check nor signs',
  async (name) => {
    const expanded = read(name).export({ format: 'raw-private', privateForm: 'expanded' });
    keys.rawKey(name, { private: expanded }).check();
    for (const index of [-1, -13, -1664]) {
      const broken = keys.rawKey(name, { private: changed(expanded, index) });
      expect(failure(() => broken.check())).toEqual(coded('INVALID_KEY', /t0/));
      await expect(broken.sign('m')).rejects.toEqual(coded('INVALID_KEY'));
    }
  },
);

test.each(['ML-KEM-512', 'ML-KEM-1024'])('check refuses a %s secret coefficient that has q added', (name) => {
  const expanded = Buffer.from(read(name).export({ format: 'raw-private', privateForm: 'expanded' }));
  let at = (Number(name.slice(7)) / 256) * 384 - 3;
  while ((expanded.readUInt16LE(at) & 0xfff) + 3329 > 0xfff) at -= 3;
  expanded.writeUInt16LE(expanded.readUInt16LE(at) + 3329, at);
  expect(failure(() => keys.rawKey(name, { private: expanded }).check())).toEqual(
    coded('INVALID_KEY', /coefficient/),
  );
});
