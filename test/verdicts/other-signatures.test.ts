import { createHash, sign } from 'node:crypto';
import { ed25519, ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js';
import ec from '@keyslot/algo-ec';
import { bytes, createKeyslot, der } from '@keyslot/core';
import { readCertificate } from 'keyslot';
import { coded, fieldsOf, fixture, key, keys, numbersOf, pem, recorded, recordedPq, spkiOf } from '#support';
import { BAD, credulous, data, flipped, inFipsMode, PATHS, sceptical } from './support.js';

const FIXED = { dsaEncoding: 'ieee-p1363' };
const sequence = (...fields) => der.encode(der.sequence(...fields));
const pair = (...numbers) => sequence(...numbers.map(der.integer));
const numbersIn = (signature) => fieldsOf(signature).map((field) => bytes.toBigInt(field.subarray(2)));
const digestFor = (name) => (name.startsWith('ed') ? null : name === 'ec-SM2' ? 'sm3' : 'sha256');
const theirs = (name, options = {}) => sign(digestFor(name), data, { key: pem(name), ...options });
const orderOf = (curve) => numbersOf(recorded(`ec-${curve}-explicit`).parameters)[4];
const [, p, q, g, y] = numbersOf(recorded('dsa-1024').traditional);
const dsaKey = (group, value) => spkiOf('1.2.840.10040.4.1', pair(...group), der.integer(value));

describe.each(PATHS)('on the %s path', (_, keys) => {
  test.each(['dsa-1024', 'ec-P-256', 'ec-SM2', 'ed25519', 'ed448'])(
    "node:crypto's %s signature is good for its data alone",
    async (name) => {
      const [signer, signature] = [keys.readKey(recorded(name).spki), theirs(name)];
      await signer.verify(data, signature);
      await expect(signer.verify(flipped(data, 0), signature)).rejects.toEqual(BAD);
      await expect(signer.verify(data, flipped(signature, -3))).rejects.toEqual(BAD);
    },
  );

  test.each([
    ['dsa-1024', q],
    ['ec-P-256', orderOf('P-256')],
    ['ec-SM2', orderOf('SM2')],
  ])('%s takes r and s only from 1 to below the order', async (name, order) => {
    const [r, s] = numbersIn(theirs(name));
    for (const numbers of [
      [r + order, s],
      [r, s + order],
      [0n, s],
      [r, 0n],
      [0n, 0n],
      [r, order],
      [r, order - r],
    ])
      await expect(keys.readKey(pem(name)).verify(data, pair(...numbers))).rejects.toEqual(BAD);
  });

  test('ML-DSA', async () => {
    const { spki, signature } = recordedPq('ML-DSA-44');
    await keys.readKey(spki).verify('data', Buffer.from(signature, 'base64'));
    await expect(keys.readKey(spki).verify('date', Buffer.from(signature, 'base64'))).rejects.toEqual(BAD);
  });

  test('Ed25519 does not pass what holds only with the cofactor', async () => {
    const { Point } = ed25519;
    const { scalar, pointBytes } = ed25519.utils.getExtendedPublicKey(
      key('ed25519').export({ format: 'raw-private' }),
    );
    const r = Point.BASE.add(Point.fromHex(ED25519_TORSION_SUBGROUP[1])).toBytes();
    const k = bytes.toBigInt(
      createHash('sha512').update(r).update(pointBytes).update(data).digest().reverse(),
    );
    const signature = bytes.concat(r, bytes.fromBigInt((1n + k * scalar) % Point.Fn.ORDER, 32).reverse());
    expect(ed25519.verify(signature, data, pointBytes)).toBe(true);
    await expect(keys.readKey(pem('ed25519')).verify(data, signature)).rejects.toEqual(BAD);
  });
});

describe('whatever the platform would say', () => {
  const verify = (text, signature, options) => credulous.readKey(text).verify(data, signature, options);
  const digits = (...content) => der.element(2, [Uint8Array.from(content)]);
  const ONE = der.integer(1);

  test('r and s have one encoding', async () => {
    const text = pem('ec-P-256');
    for (const good of [digits(0x7f), digits(0, 0x80), der.integer(2n ** 255n)])
      for (const fields of [
        [good, ONE],
        [ONE, good],
      ])
        await verify(text, sequence(...fields));
    for (const bad of [digits(), digits(0x80), digits(0, 0x7f), digits(0, 0, 0x80), der.integer(2n ** 256n)])
      for (const fields of [
        [bad, ONE],
        [ONE, bad],
      ])
        await expect(verify(text, sequence(...fields))).rejects.toEqual(BAD);
    for (const bad of [sequence(ONE), sequence(ONE, ONE, ONE), bytes.concat(pair(1, 1), Uint8Array.of(0))])
      await expect(verify(text, bad)).rejects.toEqual(BAD);
    await verify(text, Buffer.alloc(64, 1), FIXED);
    for (const length of [62, 66])
      await expect(verify(text, Buffer.alloc(length, 1), FIXED)).rejects.toEqual(BAD);
  });

  test("DSA's r and s are from 1 to q - 1", async () => {
    await verify(pem('dsa-1024'), pair(1n, q - 1n));
    for (const numbers of [
      [0n, 1n],
      [1n, 0n],
      [q, 1n],
      [1n, q],
    ])
      await expect(verify(pem('dsa-1024'), pair(...numbers))).rejects.toEqual(BAD);
  });

  test.each([
    ['g at 1', [p, q, 1n], y],
    ['g at p - 1', [p, q, p - 1n], y],
    ['y at 1', [p, q, g], 1n],
    ['y at p - 1', [p, q, g], p - 1n],
    ['a toy group', [23n, 11n, 4n], 18n],
  ])('a DSA key with %s verifies nothing', async (_, group, value) => {
    await expect(verify(dsaKey(group, value), pair(1, 1))).rejects.toEqual(coded('INVALID_KEY'));
  });

  test.each([
    ['ed25519', 32, 2n ** 255n - 19n],
    ['ed448', 57, 2n ** 448n - 2n ** 224n - 1n],
  ])('an %s key or R has neither small order nor a y beyond the field', async (name, length, prime) => {
    const good = theirs(name);
    await verify(pem(name), good);
    for (const value of [0n, 1n, prime - 1n, prime, prime + 3n]) {
      const point = bytes.fromBigInt(value, length).reverse();
      await expect(verify(pem(name), bytes.concat(point, good.subarray(length)))).rejects.toEqual(BAD);
      await expect(credulous.rawKey(name, { public: point }).verify(data, good)).rejects.toEqual(BAD);
    }
  });

  test.each([
    ['Ed25519', pem('ed25519'), theirs('ed25519')],
    ['ML-DSA', recordedPq('ML-DSA-44').spki, Buffer.from(recordedPq('ML-DSA-44').signature, 'base64')],
  ])('an %s signature has one length', async (_, text, good) => {
    await verify(text, good);
    for (const bad of [good.subarray(0, -1), Buffer.concat([good, Buffer.of(0)])])
      await expect(verify(text, bad)).rejects.toEqual(BAD);
  });
});

test.each(['dsa-1024', 'ec-P-256', 'ed25519'])("a platform's no to %s stands", async (name) => {
  await expect(sceptical.readKey(pem(name)).verify(data, theirs(name))).rejects.toEqual(BAD);
});

test.each(['dsa-1024', 'ec-SM2'])('FIPS mode rules out %s in JavaScript', async (name) => {
  await expect(inFipsMode.readKey(pem(name)).verify(data, theirs(name))).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION', /FIPS/),
  );
});

describe('SM2', () => {
  test('a stated ID is the only one that passes', async () => {
    const signature = theirs('ec-SM2');
    await key('ec-SM2').verify(data, signature, { signerId: '' });
    await expect(key('ec-SM2').verify(data, signature, { signerId: 'bob' })).rejects.toEqual(BAD);
    const released = readCertificate(keys, fixture('released/0.1.0+463145e-sm2.crt'));
    await released.verify(released.publicKey);
  });

  test('it takes no other digest, and is never ECDSA', async () => {
    const unsupported = coded('UNSUPPORTED_OPERATION', /SM2/);
    const signature = theirs('ec-SM2');
    await expect(key('ec-SM2').verify(data, signature, { digest: 'sha256' })).rejects.toEqual(unsupported);
    await expect(
      createKeyslot({ packs: [ec] })
        .readKey(pem('ec-SM2'))
        .verify(data, signature),
    ).rejects.toEqual(unsupported);
  });
});
