import {
  chooseWebCrypto,
  CONTEXT_OPTION,
  definePack,
  KeyMethod,
  type Pack,
  setPureItemSlots,
  Slots,
} from '@keyslot/core';
import { checkPrivate, checkPublic } from './check.js';
import { kemControls, signingControls } from './controls.js';
import {
  decodePrivate,
  decodePublic,
  encodePrivate,
  encodePublic,
  PRIVATE_FORMS,
  rawPrivate,
} from './encoding.js';
import { generate } from './generate.js';
import { decodeJwk, encodeJwk } from './jwk.js';
import { bits, free, type PqKey, privateKey, publicKey, publicOf, samePublic, size } from './key.js';
import { printPrivate, printPublic } from './print.js';
import { sign, verify } from './signature.js';
import { type SigningVariant, type Variant, VARIANTS } from './variants.js';

declare module '@keyslot/core' {
  interface EncodeOptions {
    /** How to write an ML-DSA or ML-KEM private key. By default the seed, if the key has it. */
    privateForm?: 'seed' | 'expanded' | 'both';
  }
}

const DESCRIPTIONS = {
  'ML-DSA': 'Lattice signatures (FIPS 204)',
  'ML-KEM': 'Lattice key encapsulation (FIPS 203)',
  'SLH-DSA': 'Hash-based signatures (FIPS 205)',
};

function pqMethod(variant: Variant) {
  return new KeyMethod<PqKey>({ oid: variant.oid, pemStr: variant.name, info: DESCRIPTIONS[variant.family] })
    .setPublic({
      decode: (parts) => decodePublic(variant, parts),
      encode: encodePublic,
      cmp: samePublic,
      print: printPublic,
      size,
      bits,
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
    .setGetPrivKey(rawPrivate)
    .setGetPubKey(publicOf)
    .setCtrl(variant.family === 'ML-KEM' ? kemControls : signingControls)
    .setFree(free)
    .set(Slots.webCryptoAlgorithm, (_key, request) =>
      chooseWebCrypto(
        [
          {
            name: variant.name,
            purpose: variant.family === 'ML-KEM' ? 'encapsulate' : 'sign',
            algs: new RegExp(`^${variant.name}$`),
          },
        ],
        request,
      ),
    )
    .set(Slots.generate, (settings, services) => generate(variant, settings, services));
}

function signingMethod(variant: SigningVariant) {
  const isLattice = variant.family === 'ML-DSA';
  const method = setPureItemSlots(pqMethod(variant), { securityBits: variant.securityBits, tls: isLattice })
    .set(Slots.sign, (key, request, services) => sign(variant, key, request, services))
    .set(Slots.verify, (key, request, services) => verify(variant, key, request, services));
  return isLattice
    ? method.set(Slots.jwkDecode, (jwk) => decodeJwk(variant, jwk)).set(Slots.jwkEncode, encodeJwk)
    : method;
}

/** ML-DSA, ML-KEM and SLH-DSA. */
const pq: Pack = definePack({
  name: '@keyslot/algo-pq',
  register({ registry }) {
    registry.addOptions({
      export: {
        privateForm: { help: 'how to write an ML-DSA or ML-KEM key (default: seed)', choices: PRIVATE_FORMS },
      },
      algorithms: VARIANTS.map(({ name }) => name),
    });
    const signers = VARIANTS.filter(({ family }) => family !== 'ML-KEM');
    registry.addOptions({ ...CONTEXT_OPTION, algorithms: signers.map(({ name }) => name) });
    for (const variant of VARIANTS) {
      const { oid, name } = variant;
      registry.add0(variant.family === 'ML-KEM' ? pqMethod(variant) : signingMethod(variant));
      if (variant.family !== 'ML-KEM') registry.addSignature({ oid, name, keyType: name });
    }
  },
});

export default pq;
