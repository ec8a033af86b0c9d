import rsa from '@keyslot/algo-rsa';
import { createKeyslot, KeyMethod, Services } from '@keyslot/core';
import { readCertificate } from '@keyslot/x509';
import { coded, failure, fixture, instance, pem } from '#support';

test.each([
  [{ algorithms: ['RSA', 'ED2551'] }, /"ED2551" in policy.algorithms. Did you mean "ED25519"/],
  [{ algorithms: ['ECDSA'] }, /Did you mean "EC"/],
  [{ algorithms: ['ML-DSA-56'] }, /ML-DSA-56/],
  [{ denyDigests: ['sah1'] }, /"sah1" in policy.denyDigests. Did you mean "sha1"/],
  [{ denyDigests: ['md5,sha1'] }, /md5,sha1/],
  [{ minSecurityBits: null }, /must be a whole number/],
])('the policy %j is refused', (policy, message) => {
  expect(failure(() => instance({ policy }))).toEqual(coded('CONFIG', message));
});

test('a policy may name real digests and algorithms that are not loaded', () => {
  const policy = { algorithms: ['rsa', 'Ed25519', 'ML-DSA-65'], denyDigests: ['SHA-1', 'ripemd160', 'MD4'] };
  expect(createKeyslot({ packs: [rsa], policy }).readKey(pem('rsa-2048')).bits).toBe(2048);
});

test('a name like no other stops all use until its method is added', () => {
  const keys = instance({ policy: { algorithms: ['RSA', 'QUUX'] } });
  expect(failure(() => keys.readKey(pem('rsa-2048')))).toEqual(coded('CONFIG', /QUUX/));
  keys.registry.add0(new KeyMethod({ oid: '1.3.6.1.4.1.32473.9', pemStr: 'QUUX' }));
  expect(keys.readKey(pem('rsa-2048')).bits).toBe(2048);
});

test('a provided policy is checked, and copied', () => {
  const keys = instance();
  expect(failure(() => keys.provide(Services.policy, { minSecurityBit: 128 })).code).toBe('CONFIG');
  const policy = { minSecurityBits: 128 };
  keys.provide(Services.policy, policy);
  policy.minSecurityBits = 0;
  expect(failure(() => keys.readKey(pem('rsa-2048'))).code).toBe('POLICY');
});

test.each([{ minSecurityBits: 128 }, { algorithms: ['EC'] }])(
  'tightening to %j reaches keys that exist',
  async (policy) => {
    const keys = instance();
    const key = keys.readKey(pem('rsa-2048'));
    const certificate = readCertificate(keys, fixture('signed/rsa-2048.sha256.crt'));
    const signature = await key.sign('m');
    keys.provide(Services.policy, policy);
    for (const use of [
      () => key.sign('m'),
      () => key.verify('m', signature),
      () => key.signItem(() => signature),
      () => certificate.verify(key),
      async () => key.check(),
      async () => key.export(),
      async () => keys.readKey(key),
    ])
      await expect(use()).rejects.toEqual(coded('POLICY'));
    expect([key.bits, key.fingerprint()]).toEqual([2048, certificate.publicKey.fingerprint()]);
  },
);
