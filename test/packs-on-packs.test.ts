import { verify } from 'node:crypto';
import ec from '@keyslot/algo-ec';
import pq from '@keyslot/algo-pq';
import { conformanceTests } from '@keyslot/core/testing';
import { allPacks, createCertificate, createTrustStore, Services, signFile, verifyFile } from 'keyslot';
import { coded, failure, fieldsOf, instance } from '#support';
import composite from '../examples/composite-pack/index.js';

const NAME = 'MLDSA44-P256';
const host = (options) => instance({ packs: [composite, ...allPacks], ...options });
const keys = host();
const key = await keys.generateKey(NAME);

test.each(
  conformanceTests({
    pack: composite,
    otherPacks: [ec, pq],
    samples: [key.export(), (await keys.generateKey(NAME)).export()],
  }),
)('a composite pack $name', ({ run }) => expect(run()).resolves.toBeUndefined());

test("its ECDSA half is the host's, as node:crypto verifies it", async () => {
  const [, signature] = fieldsOf(await key.sign('data'));
  const point = key.export({ type: 'spki', format: 'der' }).subarray(-65);
  expect(
    verify(
      'sha256',
      Buffer.from(`${NAME}data`),
      keys.rawKey('P-256', { public: point }).toKeyObject(),
      signature.subarray(2),
    ),
  ).toBe(true);
});

test('it stands in a chain and signs CMS', async () => {
  const issuer = await createCertificate(keys, { key, subject: 'CN=Root', ca: true });
  const certificate = await createCertificate(keys, { key, issuer, publicKey: key, subject: 'CN=Signer' });
  const signature = await signFile(keys, 'data', { key, certificate, format: 'cms' });
  const { signers } = await verifyFile(keys, signature, {
    data: 'data',
    trust: createTrustStore(keys, issuer),
    validation: { purpose: 'any' },
  });
  expect(signers[0].chain).toHaveLength(2);
});

test("the host's policy reaches its halves, in that instance alone", async () => {
  const policy = { algorithms: [NAME, 'ML-DSA-44'] };
  expect(failure(() => host({ policy }).readKey(key.export()))).toEqual(coded('POLICY', /EC keys/));
  await expect(host({ policy }).generateKey(NAME)).rejects.toEqual(coded('POLICY'));
  const [tightened, signature] = [host(), await key.sign('data')];
  const own = tightened.readKey(key.export());
  tightened.provide(Services.policy, { denyDigests: ['sha256'] });
  await expect(own.verify('data', signature)).rejects.toEqual(coded('POLICY'));
  await key.verify('data', signature);
});

test('a half whose pack is missing is named', () => {
  expect(failure(() => host({ packs: [composite, ec] }).readKey(key.export()))).toEqual(
    coded('UNSUPPORTED_ALGORITHM', /algo-pq/),
  );
});

test('a refused half is not described as the key', () => {
  expect(
    failure(() => host({ policy: { algorithms: [NAME, 'ML-DSA-44'] } }).readKey(key.export())).refusedKey,
  ).toBeUndefined();
});

test.each([{ digest: 'sha512' }, { padding: 'pss' }])('%j is refused', async (options) => {
  const own = host({ packs: [...allPacks, composite] }).readKey(key.export());
  await expect(own.sign('data', options)).rejects.toMatchObject({
    message: expect.stringMatching(/digest|padding/),
  });
});
