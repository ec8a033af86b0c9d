import { definePack, KeyMethod, MethodFlags, type Pack, Slots } from '@keyslot/core';
import { checkParameters, checkPrivate, checkPublic, isPlausible } from './check.js';
import { pssControls, rsaControls } from './controls.js';
import { envelopeParts, pssEnvelope, rsaEnvelope } from './encoding.js';
import { generatePss, generateRsa } from './generate.js';
import { describePss, itemSign, itemVerify, printPssSignature } from './item.js';
import { decodeJwk, encodeJwk } from './jwk.js';
import { bits, details, free, type RsaKey, samePublic, sameRestrictions, securityBits, size } from './key.js';
import { RSA_ENCRYPTION, RSASSA_PSS, SIGNATURES } from './oids.js';
import { decodePrivate, decodePublic, encodePrivate, encodePublic } from './pkcs1.js';
import { printParameters, printPrivate, printPublic } from './print.js';
import { findSharedPrimes } from './shared-primes.js';
import { planExternal, sign, verify } from './signature.js';
import { webCryptoAlgorithm } from './web-crypto.js';

declare module '@keyslot/core' {
  interface SignOptions {
    /** For RSA keys: `pkcs1` (v1.5) by default, or `pss`. */
    padding?: 'pkcs1' | 'pss';
    /** For PSS: by default the same as `digest`. */
    mgf1Digest?: string;
    /** For PSS, in bytes: by default the digest's length when signing, and any when verifying. */
    saltLength?: number;
  }
  interface GenerateSettings {
    /** For RSA: 65537 by default. */
    publicExponent?: number;
    /** Restricts an RSA-PSS key to a digest. */
    digest?: string;
    /** Restricts an RSA-PSS key to an MGF1 digest. */
    mgf1Digest?: string;
    /** Restricts an RSA-PSS key to salts of at least this many bytes. */
    saltLength?: number;
  }
}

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
    .set(Slots.crossCheck, findSharedPrimes)
    .setFree(free)
    .set(Slots.mended, ({ wasCompleted, lackedSign }) =>
      wasCompleted
        ? 'it has zeros for some of its numbers, which were worked out'
        : lackedSign
          ? 'a number lacks the zero byte that keeps it positive'
          : undefined,
    )
    .setItem({ sign: itemSign, verify: itemVerify })
    .set(Slots.sign, sign)
    .set(Slots.verify, verify)
    .set(Slots.signStream, sign)
    .set(Slots.verifyStream, verify)
    .set(Slots.planExternal, planExternal)
    .set(Slots.jwkEncode, encodeJwk)
    .set(Slots.webCryptoAlgorithm, webCryptoAlgorithm)
    .set(Slots.pkeyDetails, details)
    .set(Slots.oldFormat, 'PKCS#1');
}

function rsaMethod() {
  return baseMethod({ id: 6, oid: RSA_ENCRYPTION, pemStr: 'RSA', info: 'RSA (PKCS#1)' }, rsaEnvelope)
    .setCtrl(rsaControls)
    .set(Slots.generate, generateRsa)
    .set(Slots.jwkDecode, decodeJwk)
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
      .setSiginf(describePss)
      .set(Slots.sigPrint, printPssSignature)
      .set(Slots.generate, generatePss)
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
    registry.addOptions({
      sign: {
        padding: { help: "an RSA key's padding (default: pkcs1)", choices: ['pkcs1', 'pss'], isStated: true },
        mgf1Digest: { help: 'the hash that masks a PSS signature (default: the digest)', isStated: true },
        saltLength: {
          help: "the PSS salt's length in bytes (default: the digest's)",
          type: 'number',
          isStated: true,
        },
      },
      algorithms: ['RSA', 'RSA-PSS'],
    });
    registry.addAlias({ id: 19, oid: '2.5.8.1.1', base: 'RSA' });
    for (const signature of SIGNATURES) registry.addSignature({ ...signature, keyType: 'RSA' });
    registry.addSignature({ oid: RSASSA_PSS, name: 'rsassaPss', keyType: 'RSA-PSS', otherKeyTypes: ['RSA'] });
  },
});

export default rsa;
