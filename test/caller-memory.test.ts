import { der } from '@keyslot/core';
import { createCertificate, createRequest, Services, webCryptoPlatform } from 'keyslot';
import { coded, fixture, instance, key, keys, pem, recordedPq } from '#support';

const BAD = coded('BAD_SIGNATURE');
const SIGNERS = {
  'ML-DSA': recordedPq('ML-DSA-44').pkcs8,
  'P-256': pem('ec-P-256'),
  Ed25519: pem('ed25519'),
};

describe.each([
  ['node:crypto', keys.resolve(Services.platform)],
  ['WebCrypto', webCryptoPlatform()],
  ['noble', { name: 'noble' }],
])('on the %s path, arguments count as they were at the call', (_, platform) => {
  const own = instance();
  own.provide(Services.platform, platform);

  test.each(Object.keys(SIGNERS))('%s', async (name) => {
    const signer = own.readKey(SIGNERS[name]);
    const data = Buffer.from('pay 001');
    const signing = signer.sign(data);
    data.write('pay 999');
    const signature = await signing;
    await signer.verify('pay 001', signature);

    const verifying = signer.verify(data, signature);
    data.write('pay 001');
    await expect(verifying).rejects.toEqual(BAD);

    const other = await signer.sign('pay 999', name === 'P-256' ? { dsaEncoding: 'der' } : {});
    const good = signer.verify('pay 999', other);
    other.fill(0);
    await good;
  });

  test('an item, and the body that is being signed', async () => {
    const signer = own.readKey(SIGNERS['ML-DSA']);
    const body = der.encode(der.sequence(der.integer(1)));
    const item = await signer.signItem(() => {
      queueMicrotask(() => body.fill(9, 4));
      return body;
    });
    expect(item.body[4]).toBe(1);
    const verifying = signer.verifyItem({ ...item, body });
    body.set(item.body);
    await expect(verifying).rejects.toEqual(BAD);
  });
});

test('options count as they were at the call', async () => {
  const options = { algorithms: ['RSA'] };
  const unlocking = keys.unlockKey(fixture('encrypted/scrypt.pem'), 'sesame', options);
  options.algorithms.push('EC');
  await expect(unlocking).rejects.toEqual(coded('POLICY'));

  const signer = key('ed25519');
  const request = await createRequest(keys, { key: signer, subject: 'CN=a' });
  const wanted = { key: signer, request, altNames: ['a.example'], ca: false };
  const creating = createCertificate(keys, wanted);
  wanted.altNames.push('b.example');
  wanted.ca = true;
  expect(await creating).toMatchObject({ ca: false, altNames: [{ value: 'a.example' }] });
});
