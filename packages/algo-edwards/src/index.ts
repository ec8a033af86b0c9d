import {
  chooseWebCrypto,
  CONTEXT_OPTION,
  definePack,
  KeyMethod,
  type Pack,
  setPureItemSlots,
  Slots,
  withoutOctetString,
} from '@keyslot/core';
import { checkPrivate, checkPublic } from './check.js';
import { agreementControls, signingControls } from './controls.js';
import { dkim } from './dkim.js';
import { decodePrivate, decodePublic, encodePrivate, encodePublic } from './encoding.js';
import { generate } from './generate.js';
import { decodeJwk, encodeJwk } from './jwk.js';
import { type EdwardsKey, free, pointOf, privateKey, publicKey, samePublic, secretOf, size } from './key.js';
import { printPrivate, printPublic } from './print.js';
import { sign, verify } from './signature.js';
import { type SigningVariant, type Variant, VARIANTS } from './variants.js';
import { mendParts } from './vendors.js';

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
      decode: (parts, services) => decodePrivate(variant, parts, services),
      encode: encodePrivate,
      print: printPrivate,
    })
    .setSecurityBits(() => variant.securityBits)
    .setCheck(checkPrivate)
    .setPublicCheck(checkPublic)
    .setSetPrivKey((raw, _options, services) => privateKey(variant, raw, services))
    .setSetPubKey((raw) => publicKey(variant, withoutOctetString(raw, variant.length)))
    .setGetPrivKey(secretOf)
    .setGetPubKey(pointOf)
    .setCtrl(signs ? signingControls : agreementControls)
    .setFree(free)
    .set(Slots.mended, ({ wasJoined }) =>
      wasJoined ? 'its secret has its public key attached, as in libsodium' : undefined,
    )
    .set(Slots.mendParts, (found) => mendParts(variant, found))
    .set(Slots.generate, (settings, services) => generate(variant, settings, services))
    .set(Slots.jwkDecode, (jwk, services) => decodeJwk(variant, jwk, services))
    .set(Slots.jwkEncode, encodeJwk)
    .set(Slots.webCryptoAlgorithm, (_key, request) =>
      chooseWebCrypto(
        [
          signs
            ? { name, purpose: 'sign', algs: new RegExp(`^(EdDSA|${name})$`) }
            : { name, purpose: 'derive', algs: /^ECDH-ES($|\+)/ },
        ],
        request,
      ),
    );
}

function signingMethod(variant: SigningVariant) {
  return setPureItemSlots(edwardsMethod(variant), { securityBits: variant.securityBits, tls: true })
    .set(Slots.sign, (key, request, services) => sign(variant, key, request, services))
    .set(Slots.verify, (key, request, services) => verify(variant, key, request, services));
}

/** ED25519, ED448, X25519 and X448. */
const edwards: Pack = definePack({
  name: '@keyslot/algo-edwards',
  register({ registry, addFormat }) {
    addFormat(dkim);
    registry.addOptions({ algorithms: VARIANTS.map(({ name }) => name.toUpperCase()) });
    registry.addOptions({ ...CONTEXT_OPTION, algorithms: ['ED448'] });
    for (const variant of VARIANTS) {
      const name = variant.name.toUpperCase();
      registry.add0(variant.signs ? signingMethod(variant) : edwardsMethod(variant));
      if (variant.signs) registry.addSignature({ oid: variant.oid, name, keyType: name });
    }
  },
});

export default edwards;
