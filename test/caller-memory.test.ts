import { join } from 'node:path';
import { der } from '@keyslot/core';
import {
  allPacks,
  createCertificate,
  createRequest,
  definePack,
  itemOf,
  Services,
  webCryptoPlatform,
} from 'keyslot';
import { coded, fixture, instance, key, keys, pem, recordedPq, ROOT, spawn, unarmour } from '#support';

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

describe('nothing that leaves the library is a view of shared memory', () => {
  const certificate = String(fixture('signed/leaf.crt'));

  test.each([
    ['a mislabelled certificate', certificate.replaceAll('CERTIFICATE', 'PUBLIC KEY')],
    ['DER joined to a private key', Buffer.concat([unarmour(pem('ed25519')), unarmour(certificate)])],
    ['a PKCS#7 bundle', fixture('signed/bundle.p7b')],
  ])('%s', (_, input) => {
    const { der: encoded } = keys.read(input).findLast((entry) => entry.der);
    expect(encoded.buffer.byteLength).toBe(encoded.length);
  });

  test('a certificate does not change with its entry', () => {
    const [entry] = keys.read(certificate);
    const item = itemOf(keys, entry);
    entry.der.fill(0);
    expect(item.export()).toBe(certificate);
  });

  test("a pack's pooled Buffer is copied", () => {
    const own = instance({
      packs: [
        ...allPacks,
        definePack({
          name: 'p',
          register: ({ addFormat }) => addFormat({ name: 'p', write: () => Buffer.from('x') }),
        }),
      ],
    });
    expect(own.readKey(pem('ed25519')).export({ format: 'p' }).buffer.byteLength).toBe(1);
  });

  test('attributes are copies', () => {
    const half = keys
      .readKey({ ...key('ed25519').export({ format: 'jwk' }), kid: 'a', key_ops: ['sign'] })
      .publicKey();
    half.attributes.jwk.kid = 'b';
    half.attributes.jwk.key_ops.push('sign');
    expect(half.export({ format: 'jwk' })).toMatchObject({ kid: 'a', key_ops: ['verify'] });
  });

  test("one instance cannot change another's digests", () => {
    expect(() => (instance().resolve(Services.digests).byName = undefined)).toThrow(/read only/);
  });
});

test("no secret is left in Node's Buffer pool, where the probe does find one that it planted", () => {
  expect(spawn(process.execPath, ['--no-warnings', join(ROOT, 'test/support/pool-probe.js')])).toMatchObject({
    stderr: '',
    stdout: '["control"]\n',
  });
});
