import { definePack, KeyMethod, MethodFlags, type Pack, Slots } from '@keyslot/core';
import { checkParameters, checkPrivate, checkPublic, isPlausible } from './check.js';
import { pssControls, rsaControls } from './controls.js';
import { envelopeParts, pssEnvelope, rsaEnvelope } from './encoding.js';
import { bits, details, free, type RsaKey, samePublic, sameRestrictions, securityBits, size } from './key.js';
import { RSA_ENCRYPTION, RSASSA_PSS } from './oids.js';
import { decodePrivate, decodePublic, encodePrivate, encodePublic } from './pkcs1.js';
import { printParameters, printPrivate, printPublic } from './print.js';

function baseMethod(
  identity: { id: number; oid: string; pemStr: string; info: string },
  envelope: typeof rsaEnvelope,
) {
  return new KeyMethod<RsaKey>({ ...identity, flags: MethodFlags.SIGPARAM_NULL })
    .setPublic({
      decode: envelope(decodePublic),
      encode: envelopeParts(encodePublic),
      cmp: samePublic,
      print: printPublic,
      size,
      bits,
    })
    .setPrivate({
      decode: envelope(decodePrivate),
      encode: envelopeParts(encodePrivate),
      print: printPrivate,
    })
    .setSecurityBits(securityBits)
    .setCheck(checkPrivate)
    .setPublicCheck(checkPublic)
    .setFree(free)
    .set(Slots.pkeyDetails, details)
    .set(Slots.oldFormat, 'PKCS#1');
}

function rsaMethod() {
  return baseMethod({ id: 6, oid: RSA_ENCRYPTION, pemStr: 'RSA', info: 'RSA (PKCS#1)' }, rsaEnvelope)
    .setCtrl(rsaControls)
    .set(Slots.oldPrivDecode, decodePrivate)
    .set(Slots.oldPrivEncode, encodePrivate)
    .set(Slots.oldPubDecode, decodePublic)
    .set(Slots.oldPubEncode, encodePublic)
    .set(Slots.oldPlausible, isPlausible);
}

function pssMethod() {
  return (
    baseMethod(
      { id: 912, oid: RSASSA_PSS, pemStr: 'RSA-PSS', info: 'RSA for PSS signatures only' },
      pssEnvelope,
    )
      .setParam({ cmp: sameRestrictions, print: printParameters })
      .setParamCheck(checkParameters)
      .setCtrl(pssControls)
      // OpenSSL 1.1.1 wrote "RSA-PSS PRIVATE KEY". Only that label tells it from plain RSA.
      .set(Slots.oldPrivDecode, (key, services) => pssEnvelope(decodePrivate)({ key }, services))
      .set(Slots.oldPlausible, () => false)
  );
}

/** RSA and RSA-PSS. */
const rsa: Pack = definePack({
  name: '@keyslot/algo-rsa',
  register({ registry }) {
    registry.add0(rsaMethod());
    registry.add0(pssMethod());
    registry.addAlias({ id: 19, oid: '2.5.8.1.1', base: 'RSA' });
  },
});

export default rsa;
