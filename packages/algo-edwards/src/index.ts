import { definePack, KeyMethod, type Pack } from '@keyslot/core';
import { checkPrivate, checkPublic } from './check.js';
import { agreementControls, signingControls } from './controls.js';
import { decodePrivate, decodePublic, encodePrivate, encodePublic } from './encoding.js';
import { type EdwardsKey, free, pointOf, privateKey, publicKey, samePublic, secretOf, size } from './key.js';
import { printPrivate, printPublic } from './print.js';
import { type Variant, VARIANTS } from './variants.js';

function edwardsMethod(variant: Variant) {
  const { id, oid, name, signs } = variant;
  return new KeyMethod<EdwardsKey>({
    id,
    oid,
    pemStr: name.toUpperCase(),
    info: `${name} ${signs ? 'signatures' : 'key agreement'}`,
  })
    .setPublic({
      decode: (parts) => decodePublic(variant, parts),
      encode: encodePublic,
      cmp: samePublic,
      print: printPublic,
      size,
      bits: () => variant.bits,
    })
    .setPrivate({
      decode: (parts) => decodePrivate(variant, parts),
      encode: encodePrivate,
      print: printPrivate,
    })
    .setSecurityBits(() => variant.securityBits)
    .setCheck(checkPrivate)
    .setPublicCheck(checkPublic)
    .setSetPrivKey((raw) => privateKey(variant, raw))
    .setSetPubKey((raw) => publicKey(variant, raw))
    .setGetPrivKey(secretOf)
    .setGetPubKey(pointOf)
    .setCtrl(signs ? signingControls : agreementControls)
    .setFree(free);
}

/** ED25519, ED448, X25519 and X448. */
const edwards: Pack = definePack({
  name: '@keyslot/algo-edwards',
  register({ registry }) {
    for (const variant of VARIANTS) registry.add0(edwardsMethod(variant));
  },
});

export default edwards;
