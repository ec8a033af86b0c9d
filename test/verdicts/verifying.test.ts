import { sign } from 'node:crypto';
import { createKeyslot, der, KeyMethod, Slots } from '@keyslot/core';
import { coded, failure, instance, key, keys, pem, pkcs8Of, recorded, spkiOf } from '#support';
import { BAD, data, flipped } from './support.js';

const ECDSA_SHA256 = '1.2.840.10045.4.3.2';
const RSA_SHA256 = '1.2.840.113549.1.1.11';
const ED25519 = '1.3.101.112';
const NULL = der.encode(der.NULL);
const POLICY = coded('POLICY');
const body = () => data;
const item = (name, oid, parameters = undefined) => ({
  body: data,
  algorithm: { oid, parameters },
  signature: sign(name === 'ed25519' ? null : 'sha256', data, pem(name)),
});

const [TOY, HASHED, WHOLE] = [1, 2, 3].map((arc) => `1.3.6.1.4.1.32473.${arc}`);

/** An algorithm that finds every signature good, unless `slots` say otherwise. */
function toy(slots = {}, declared = {}, options = {}) {
  const own = createKeyslot(options);
  const method = new KeyMethod({ oid: TOY, pemStr: 'TOY' });
  const codec = { decode: ({ key }) => key, encode: (key) => ({ key }) };
  method.setPrivate(codec).setPublic(codec);
  for (const [name, slot] of Object.entries({ sign: () => data, verify: () => true, ...slots }))
    method.set(Slots[name], slot);
  own.registry.add0(method);
  own.registry.addSignature({ oid: HASHED, name: 'hashed', keyType: 'TOY', digest: 'sha256', ...declared });
  own.registry.addSignature({ oid: WHOLE, name: 'whole', keyType: 'TOY', ...declared });
  return [own.readKey(pkcs8Of(TOY, undefined, Uint8Array.of(1))), own];
}
const toyItem = (oid, parameters = undefined) => ({
  body: data,
  algorithm: { oid, parameters },
  signature: data,
});

describe('a signed item', () => {
  test.each([
    ['ec-P-256', ECDSA_SHA256],
    ['rsa-1024', RSA_SHA256, NULL],
    ['ed25519', ED25519],
  ])('of %s is good until it changes', async (name, ...algorithm) => {
    const good = item(name, ...algorithm);
    await key(name).verifyItem(good);
    await expect(key(name).verifyItem({ ...good, body: flipped(data, 0) })).rejects.toEqual(BAD);
  });

  test.each([
    ["another algorithm's name", 'ec-P-256', RSA_SHA256],
    ['parameters that it does not take', 'ec-P-256', ECDSA_SHA256, der.encode(der.integer(1))],
    ['NULL where RFC 8410 has nothing', 'ed25519', ED25519, NULL],
  ])('with %s is bad, though its signature is good', async (_, name, ...algorithm) => {
    await expect(key(name).verifyItem(item(name, ...algorithm))).rejects.toEqual(BAD);
  });

  test('is verified with the digest that it names, and no other scheme', async () => {
    const signer = key('rsa-1024');
    await expect(signer.verifyItem(item('rsa-1024', '1.2.840.113549.1.1.12'))).rejects.toEqual(BAD);
    await expect(signer.verifyItem(item('rsa-1024', TOY))).rejects.toEqual(coded('UNSUPPORTED_ALGORITHM'));
    const mislabelled = {
      ...item('rsa-1024', RSA_SHA256),
      signature: await signer.sign(data, { padding: 'pss' }),
    };
    await expect(signer.verifyItem(mislabelled, { padding: 'pss' })).rejects.toEqual(
      coded('INVALID_ARGUMENT'),
    );
  });

  test('EdDSA with parameters is not described as sound', () => {
    expect(keys.signatureInfo({ oid: ED25519 })).toMatchObject({ valid: true, securityBits: 128 });
    expect(keys.signatureInfo({ oid: ED25519, parameters: NULL }).valid).toBe(false);
  });

  test('needs a key that its algorithm accepts', async () => {
    const itemSign = () => ({ outcome: 3, algorithm: { oid: WHOLE }, options: {} });
    const ofKind = (kind) =>
      toy({ itemSign, pkeyDetails: () => ({ kind }) }, { accepts: (details) => details.kind !== 'odd' });
    const [[accepted], [refused]] = [ofKind('usual'), ofKind('odd')];
    await accepted.verifyItem(await accepted.signItem(body));
    await expect(refused.verifyItem(toyItem(HASHED))).rejects.toEqual(BAD);
    await expect(refused.signItem(body)).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
    await toy({}, { keyType: 'OTHER', otherKeyTypes: ['toy'] })[0].verifyItem(toyItem(HASHED));
  });

  test.each([
    ['verify', (verdict) => ({ verify: () => verdict })],
    ['itemVerify', (valid) => ({ itemVerify: () => ({ outcome: 1, valid }) })],
  ])('passes only if the slot %s gives true', async (_, slots) => {
    await toy(slots(true))[0].verifyItem(toyItem(WHOLE));
    for (const verdict of [false, undefined, 1, 'failed'])
      await expect(toy(slots(verdict))[0].verifyItem(toyItem(WHOLE))).rejects.toEqual(BAD);
  });

  test('is not verified by parameters alone', async () => {
    const parameters = keys.readParameters(recorded('ec-P-256').parameters);
    const good = item('ec-P-256', ECDSA_SHA256);
    for (const attempt of [() => parameters.verifyItem(good), () => parameters.verify(data, good.signature)])
      await expect(attempt()).rejects.toEqual(coded('UNSUPPORTED_OPERATION', /public key is needed/));
  });
});

describe('what is signed is verified', () => {
  const heldBy = (name) =>
    keys.externalKey(recorded('ec-P-256').spki, (request) => sign('sha256', request.data, pem(name)));

  test("an external signer's answer", async () => {
    await key('ec-P-256').verifyItem(await heldBy('ec-P-256').signItem(body));
    await expect(heldBy('ec-secp256k1').sign(data)).rejects.toEqual(
      coded('BAD_SIGNATURE', /signer's answer/),
    );
    await expect(heldBy('ec-secp256k1').signItem(body)).rejects.toEqual(BAD);
  });

  test('so a key that cannot verify takes no external signer', () => {
    const [, own] = toy({ verify: undefined });
    expect(failure(() => own.externalKey(spkiOf(TOY, undefined, Uint8Array.of(1)), body)).code).toBe(
      'UNSUPPORTED_OPERATION',
    );
  });

  test("an item, against its key's own public half", async () => {
    const signWith = (verify) => toy({ verify })[0].signItem(body, { digest: 'sha256' });
    expect((await signWith(() => true)).algorithm.oid).toBe(HASHED);
    await expect(signWith(() => false)).rejects.toEqual(coded('INVALID_KEY'));
    await expect(signWith(() => Promise.reject(new Error('broken')))).rejects.toEqual(coded('PACK_FAILED'));
  });
});

describe('the policy', () => {
  const read = (policy, name = 'ec-P-256') => instance({ policy }).readKey(pem(name));
  const verify = (policy, digest) =>
    read(policy).verify(data, sign(digest, data, pem('ec-P-256')), { digest });

  test('denies a digest however it is spelt, and the default one too', async () => {
    await verify({ denyDigests: ['sha384'] }, 'sha256');
    await expect(verify({ denyDigests: ['SHA-256'] }, 'sha256')).rejects.toEqual(POLICY);
    await expect(verify({ denyDigests: ['sha256'] }, 'SHA256')).rejects.toEqual(POLICY);
    await expect(read({ denyDigests: ['sha256'] }).verify(data, item('ec-P-256').signature)).rejects.toEqual(
      POLICY,
    );
  });

  test('holds keys and digests to its least strength', async () => {
    await verify({ minSecurityBits: 128 }, 'sha256');
    await expect(verify({ minSecurityBits: 128 }, 'sha224')).rejects.toEqual(POLICY);
    expect(failure(() => read({ minSecurityBits: 129 }))).toEqual(POLICY);
    expect(failure(() => toy({}, {}, { policy: { minSecurityBits: 1 } }))).toEqual(POLICY);
  });

  test('allows only the algorithms that it lists', () => {
    expect(read({ algorithms: ['RSA', 'ec'] }).algorithm).toBe('EC');
    for (const algorithms of [['RSA'], []]) expect(failure(() => read({ algorithms }))).toEqual(POLICY);
  });

  test('signs with SHA-1 only on request', async () => {
    const [signer] = toy({ pkeyCtrl: { defaultDigest: () => ({ digest: 'sha1', mandatory: false }) } });
    await expect(signer.sign(data)).rejects.toEqual(POLICY);
    await signer.sign(data, { digest: 'sha1' });
  });
});

test.each([
  ['ed25519', { digest: 'sha256' }, 'UNSUPPORTED_OPERATION'],
  ['ec-P-256', { digest: 256 }, 'INVALID_ARGUMENT'],
  ['ec-P-256', { dsaEncoding: 'raw' }, 'INVALID_ARGUMENT'],
])('%s does not pass over the option %j', async (name, options, code) => {
  await expect(key(name).verify(data, item(name).signature, options)).rejects.toEqual(coded(code));
});
