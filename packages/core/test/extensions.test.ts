import { createHash } from 'node:crypto';
import ec from '@keyslot/algo-ec';
import { createKeyslot, definePack, defineSlot, KeyMethod, Services, Slots } from '@keyslot/core';
import { createCertificate, readCertificate } from '@keyslot/x509';
import { coded, failure, fixture, key, keys, pem } from '#support';

const pack = (register, name = 'test') =>
  definePack({ name, register: ({ registry }) => register(registry) });
const marking = (mark) =>
  pack(
    (registry) =>
      registry.extend('ec', (method, base) =>
        method.set(Slots.pubPrint, (data) => `${mark}${base.get(Slots.pubPrint)(data)}`),
      ),
    mark,
  );
const engine = (change) =>
  pack((registry) => {
    const base = registry.findStr('EC');
    registry.addEngine({ name: 'engine', methods: [change(new KeyMethod(base).copyFrom(base))] });
  });
const read = (...packs) => createKeyslot({ packs }).readKey(pem('ec-P-256'));

test('extensions compose in order, whether their base comes before or after them', () => {
  const own = createKeyslot({ packs: [marking('a'), ec, marking('b')] });
  const extended = own.readKey(pem('ec-P-256'));
  own.provide(Services.random, () => new Uint8Array());
  expect(extended.print()).toMatch(/^baPublic-Key/);
  expect(extended.method).toBe(own.registry.findStr('EC'));
  expect(own.registry.ownerOf(extended.method)).toBe('@keyslot/algo-ec');
});

test('an extension with no base, or that throws, stops the start', () => {
  expect(failure(() => read(marking('a')))).toEqual(coded('CONFIG', /a extends EC.*@keyslot\/algo-ec/));
  const broken = pack((registry) => registry.extend('EC', (method) => method.set(Slots.sign, 1)));
  for (const packs of [
    [ec, broken],
    [broken, ec],
  ])
    expect(failure(() => read(...packs))).toEqual(coded('CONFIG', /failed to extend/));
});

test('engines keep what each other, and later extensions, changed', () => {
  const colour = defineSlot('test.colour');
  const combined = read(
    ec,
    engine((method) =>
      method
        .set(colour, () => 'red')
        .set(Slots.pkeyBits, () => 1)
        .set(Slots.getPrivKey, undefined),
    ),
    engine((method) => method.set(Slots.pkeyBits, () => 2)),
    marking('a'),
  );
  expect([combined.call(colour), combined.bits, combined.print()[0]]).toEqual(['red', 2, 'a']);
  expect(failure(() => combined.export({ format: 'raw-private' })).code).toBe('UNSUPPORTED_OPERATION');
});

test('an engine with key data of its own stands alone', () => {
  const alone = read(
    ec,
    engine((method) => method.set(Slots.pkeyBits, () => 1)),
    engine((method) => method.set(Slots.privDecode, () => 'own').set(Slots.pkeyBits, undefined)),
  );
  expect(alone.bits).toBe(0);
});

describe("a pack's digest and signature OID", () => {
  const digest = {
    name: 'ripemd160',
    oid: '1.3.36.3.2.1',
    size: 20,
    securityBits: 80,
    hash: (data) => createHash('ripemd160').update(data).digest(),
  };
  const declaring = (accepts) =>
    pack((registry) => {
      registry.addDigest(digest);
      registry.addSignature({
        oid: '1.3.6.1.4.1.32473.7',
        name: 'odd',
        keyType: 'EC',
        digest: 'ripemd160',
        accepts,
      });
    });
  const certify = (own, name) =>
    createCertificate(own, {
      key: own.readKey(pem(name)),
      subject: 'CN=a',
      signature: { digest: 'RIPEMD-160' },
    });

  test('serve only the keys that they fit', async () => {
    const limited = createKeyslot({ packs: [ec, declaring(({ curve }) => curve === 'P-384')] });
    expect((await certify(limited, 'ec-P-384')).signatureInfo).toMatchObject({
      name: 'odd',
      securityBits: 80,
    });
    await expect(certify(limited, 'ec-P-256')).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
    const mislabelled = readCertificate(
      limited,
      await certify(createKeyslot({ packs: [ec, declaring()] }), 'ec-P-256'),
    );
    await expect(mislabelled.verify(mislabelled.publicKey)).rejects.toEqual(
      coded('BAD_SIGNATURE', /such EC keys/),
    );
  });

  test('cannot replace a digest', () => {
    const impostor = pack((registry) => registry.addDigest({ ...digest, name: 'SHA-256' }));
    expect(failure(() => read(impostor)).code).toBe('DUPLICATE_METHOD');
  });
});

test.each([{ digest: 'sha384' }, { padding: 'pss' }, { dsaEncoding: 'ieee-p1363' }])(
  "verifying an item does not take %j, which is the item's to say",
  (options) =>
    expect(
      readCertificate(keys, fixture('signed/rsa-2048.sha256.crt')).verify(key('rsa-2048'), options),
    ).rejects.toEqual(coded('INVALID_ARGUMENT', /states its own/)),
);

test("a curve's name stands for EC on that curve", async () => {
  expect((await keys.generateKey('secp256k1')).details.curve).toBe('secp256k1');
  expect(
    keys.rawKey('prime256v1', { private: key('ec-P-256').export({ format: 'raw-private' }) }).export(),
  ).toBe(pem('ec-P-256'));
  await expect(keys.generateKey('P-256', { curve: 'P-384' })).rejects.toEqual(coded('INVALID_ARGUMENT'));
});
