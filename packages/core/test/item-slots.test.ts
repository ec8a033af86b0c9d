import { createHmac } from 'node:crypto';
import { createKeyslot, der, KeyMethod, MethodFlags, Slots } from '@keyslot/core';
import { coded, hex, instance, pem, pkcs8Of, recorded } from '#support';

const [KEY_OID, HASHED, WHOLE] = [1, 2, 3].map((arc) => `1.3.6.1.4.1.32473.${arc}`);
const tag = (secret, data, digest = 'sha512') => createHmac(digest, secret).update(data).digest();
const encodeBody = ({ oid, parameters }) =>
  der.encode(der.sequence(der.integer(1), der.algorithm(oid, parameters)));

/** A toy algorithm whose signatures are HMACs. */
function toy(adjust = (method) => method, flags = 0) {
  const keys = createKeyslot();
  const method = new KeyMethod({ oid: KEY_OID, pemStr: 'TOY', flags })
    .setPrivate({ decode: ({ key }) => key, encode: (key) => ({ key }) })
    .set(Slots.sign, (secret, { data, options }) => tag(secret, data, options.digest))
    .set(Slots.verify, (secret, { data, signature, options }) =>
      tag(secret, data, options.digest).equals(signature),
    );
  keys.registry.add0(adjust(method));
  keys.registry.addSignature({ oid: HASHED, name: 'toyWithSHA384', keyType: 'TOY', digest: 'sha384' });
  keys.registry.addSignature({ oid: WHOLE, name: 'toy', keyType: 'TOY' });
  return { keys, key: keys.readKey(pkcs8Of(KEY_OID, undefined, Uint8Array.of(42))) };
}

test.each([
  [0, undefined],
  [MethodFlags.SIGPARAM_NULL, '0500'],
])(
  'on outcome 2 core picks the identifier, with flags %i giving the parameters %s',
  async (flags, parameters) => {
    const { key } = toy((method) => method.setItem({ sign: () => ({ outcome: 2 }) }), flags);
    const item = await key.signItem(encodeBody, { digest: 'SHA-384' });
    expect([item.algorithm.oid, item.algorithm.parameters && hex(item.algorithm.parameters)]).toEqual([
      HASHED,
      parameters,
    ]);
    expect(hex(item.signature)).toBe(hex(tag(Uint8Array.of(42), encodeBody(item.algorithm), 'sha384')));
    await key.verifyItem(item);
    await expect(
      key.verifyItem({ ...item, algorithm: { oid: HASHED, parameters: der.encode(der.integer(1)) } }),
    ).rejects.toEqual(coded('BAD_SIGNATURE'));
    await expect(key.signItem(encodeBody, { digest: 'sha256' })).rejects.toEqual(
      coded('UNSUPPORTED_OPERATION'),
    );
  },
);

test('on outcome 3 the slot sets the identifier and core signs; on verify outcome 2 core verifies', async () => {
  const options = { digest: 'sha224' };
  const { key } = toy((method) =>
    method.setItem({
      sign: () => ({ outcome: 3, algorithm: { oid: WHOLE }, options }),
      verify: () => ({ outcome: 2, options }),
    }),
  );
  const item = await key.signItem(encodeBody);
  expect([hex(item.body), item.signature.length]).toEqual([hex(encodeBody({ oid: WHOLE })), 28]);
  await key.verifyItem(item);
});

test('on outcome 1 the slots do everything', async () => {
  const slots = {
    sign: async (_secret, request) => ({
      outcome: 1,
      algorithm: { oid: WHOLE },
      body: request.encodeBody({ oid: WHOLE }),
      signature: Uint8Array.of(9),
    }),
    verify: async (_secret, { signature }) => ({ outcome: 1, valid: signature[0] === 9 }),
  };
  const { key } = toy((method) =>
    method.setItem(slots).set(Slots.sign, undefined).set(Slots.verify, undefined),
  );
  const item = await key.signItem(encodeBody);
  await key.verifyItem(item);
  await expect(key.verifyItem({ ...item, signature: Uint8Array.of(8) })).rejects.toEqual(
    coded('BAD_SIGNATURE'),
  );
});

test('only true passes a signature', async () => {
  const { key } = toy((method) => method.set(Slots.verify, () => 'failed'));
  await expect(key.verify('data', new Uint8Array())).rejects.toEqual(coded('BAD_SIGNATURE'));
});

test('siginfSet and sigPrint describe a signature, and a dump is the last resort', () => {
  const { keys } = toy((method) =>
    method
      .setSiginf(() => ({ securityBits: 7, tls: false }))
      .set(Slots.sigPrint, ({ oid }) => (oid === WHOLE ? ' tiny\n' : undefined)),
  );
  expect(keys.signatureInfo({ oid: WHOLE })).toEqual({
    oid: WHOLE,
    name: 'toy',
    keyType: 'TOY',
    securityBits: 7,
    tls: false,
    valid: true,
  });
  expect(keys.printSignature({ oid: WHOLE }, Uint8Array.of(1))).toBe(
    '    Signature Algorithm: toy\n    Signature Value: tiny\n',
  );
  expect(keys.printSignature({ oid: HASHED }, Uint8Array.of(1, 2))).toMatch(/Value:\n {8}01:02\n$/);
});

test('a remote signer that holds another key is caught', async () => {
  const keys = instance();
  const shipped = keys.registry.findStr('EC');
  const wrongKey = instance().readKey(pem('ec-P-256-explicit'));
  keys.registry.addEngine({
    name: 'kms',
    methods: [
      new KeyMethod(shipped)
        .copyFrom(shipped)
        .set(Slots.canSign, () => true)
        .set(Slots.sign, (_key, { data }) => wrongKey.sign(data)),
    ],
  });
  await expect(keys.readKey(recorded('ec-P-256').spki).sign('data')).rejects.toEqual(coded('BAD_SIGNATURE'));
});
