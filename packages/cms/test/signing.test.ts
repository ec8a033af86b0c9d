import { der, DerReader, setPureItemSlots } from '@keyslot/core';
import {
  allPacks,
  createCertificate,
  createTrustStore,
  definePack,
  KeyMethod,
  Services,
  signFile,
  Slots,
  verifyFile,
} from 'keyslot';
import { coded, hex, instance, key, keys } from '#support';
import { readSignedData } from '../src/signed-data.js';

const DATA = Buffer.from('The content.');
const NIST = '2.16.840.1.101.3.4';
const issuerKey = key('ec-P-256');
const issuer = await createCertificate(keys, { key: issuerKey, subject: 'CN=Root', ca: true });

async function signed(own, options = {}, host = keys) {
  const certificate = await createCertificate(host, {
    key: issuerKey,
    issuer,
    publicKey: own.publicKey(),
    subject: 'CN=Signer',
  });
  return signFile(host, DATA, { key: own, format: 'cms', certificate, der: true, ...options });
}
const trusted = (signature, host = keys, data = DATA) =>
  verifyFile(host, signature, {
    data,
    trust: createTrustStore(host, issuer),
    validation: { purpose: 'any' },
  });
const signerOf = (signature) => readSignedData(signature, keys.resolve(Services.limits)).signers[0];

// RFC 3370, 4056, 5754, 8419, 9814 and 9882.
test.each([
  ['rsa-2048', {}, '2.1', '1.2.840.113549.1.1.1'],
  ['rsa-2048', { padding: 'pss', digest: 'sha384' }, '2.2', '1.2.840.113549.1.1.10'],
  ['rsa-pss-mixed', {}, undefined, '1.2.840.113549.1.1.10'],
  ['ec-P-384', { digest: 'sha512' }, '2.3', '1.2.840.10045.4.3.4'],
  ['ec-SM2', {}, undefined, '1.2.156.10197.1.501'],
  ['dsa-2048', {}, '2.1', `${NIST}.3.2`],
  ['ed25519', {}, '2.3', '1.3.101.112'],
  ['ed448', {}, '2.18', '1.3.101.113'],
  ['ML-DSA-65', {}, '2.3', `${NIST}.3.18`],
  ['SLH-DSA-SHA2-128f', {}, '2.1', `${NIST}.3.21`],
  ['SLH-DSA-SHAKE-128f', {}, '2.11', `${NIST}.3.27`],
])('%s with %j', async (name, signature, digest, algorithm) => {
  const made = await signed(/^[a-z]/.test(name) ? key(name) : await keys.generateKey(name), { signature });
  expect(signerOf(made)).toMatchObject({
    signatureAlgorithm: { oid: algorithm },
    ...(digest && { digestAlgorithm: { oid: `${NIST}.${digest}` } }),
  });
  expect((await trusted(made)).signers[0].certificate.subject).toBe('CN=Signer');
});

test("the attributes are sorted, and take the caller's own", async () => {
  const own = { oid: '1.2.3', values: [der.encode(der.integer(2)), der.encode(der.integer(1))] };
  const signingTime = new Date('2020-02-02');
  const made = await signed(key('ed25519'), {
    attributes: [own],
    signingCertificate: true,
    byKeyId: true,
    signingTime,
    contentType: '1.2.4',
  });
  const [signer] = (await trusted(made)).signers;
  expect(signer).toMatchObject({ signingTime, contentType: '1.2.4' });
  expect(signer.attributes.map(({ oid }) => oid.replace('1.2.840.113549.1.9.', '')).sort()).toEqual([
    '1.2.3',
    '16.2.47',
    '3',
    '4',
    '5',
    '52',
  ]);
  expect(signer.attributes.find(({ oid }) => oid === own.oid).values.map(hex)).toEqual(['020101', '020102']);
  const members = new DerReader(signerOf(made).signed.encoded, 'set')
    .enter(0x31)
    .list((each) => hex(each.element()));
  expect(members).toEqual(members.toSorted());
  expect(
    (await trusted(await signed(key('ed25519'), { signingTime: false }))).signers[0].signingTime,
  ).toBeUndefined();
});

test.each([
  { certificate: undefined },
  { certificate: issuer },
  { attributes: [{ oid: '1.2.840.113549.1.9.4', values: [der.encode(der.NULL)] }] },
  { attributes: [{ oid: '1.2.3', values: [] }] },
  { attributes: [{ oid: '1.2.3', value: der.encode(der.NULL) }] },
  { attached: 'yes' },
  { signingTime: '2020' },
  { namespace: 'git' },
  { signature: { dsaEncoding: 'ieee-p1363' } },
])('case %# is refused', async (options) => {
  await expect(signed(key('rsa-2048'), options)).rejects.toEqual(coded('INVALID_ARGUMENT'));
});

test('changing any byte of the content, the signed attributes or the signature is no yes', async () => {
  const made = Buffer.from(await signed(key('ec-P-256'), { attached: true, signingCertificate: true }));
  const { signed: attributes, signature } = signerOf(made);
  const passed = [];
  for (const part of [DATA, attributes.encoded.subarray(1), signature])
    for (let at = made.indexOf(part), end = at + part.length; at < end; at++)
      for (const bit of [1, 0x80]) {
        const changed = made.map((byte, i) => (i === at ? byte ^ bit : byte));
        await verifyFile(keys, changed, { anySigner: true }).then(
          () => passed.push(at),
          ({ code }) => code === 'PACK_FAILED' && passed.push(code),
        );
      }
  expect(passed).toEqual([]);
});

test('a key that is held elsewhere signs with the padding that it states', async () => {
  const held = keys.externalKey(key('rsa-2048'), ({ data, options }) => key('rsa-2048').sign(data, options), {
    signOptions: { padding: 'pss', digest: 'sha512' },
  });
  const made = await signed(held);
  expect(signerOf(made).signatureAlgorithm.oid).toBe('1.2.840.113549.1.1.10');
  await trusted(made);
});

test.each([
  [
    'signs items',
    (method, registry) => (
      registry.addSignature({ oid: '1.2.3', name: 'MINE', keyType: 'MINE' }),
      setPureItemSlots(method, { securityBits: 128, tls: false }).setCtrl(undefined)
    ),
  ],
  [
    'has only the control',
    (method) =>
      method.set(Slots.itemSign, undefined).setCtrl({ signerAlgorithm: () => ({ oid: '1.2.3.1' }) }),
  ],
])("a stranger's algorithm that %s needs no edit", async (_, finish) => {
  const register = ({ registry }) =>
    registry.add0(
      finish(new KeyMethod({ oid: '1.2.3', pemStr: 'MINE' }).copyFrom(key('ed25519').method), registry),
    );
  const host = instance({ packs: [...allPacks, definePack({ name: 'mine', register })] });
  const made = await signed(await host.generateKey('MINE'), {}, host);
  await trusted(made, host);
  await expect(trusted(made, host, 'other')).rejects.toEqual(coded('BAD_SIGNATURE'));
  await expect(trusted(made)).rejects.toEqual(coded('UNSUPPORTED_ALGORITHM'));
});
