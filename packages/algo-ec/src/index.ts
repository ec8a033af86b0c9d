import { definePack, KeyMethod, type Pack, Slots } from '@keyslot/core';
import { checkParameters, checkPrivate, checkPublic } from './check.js';
import { controls } from './controls.js';
import { Curves } from './curves.js';
import {
  decodePrivate,
  decodePublic,
  decodeSec1,
  encodedPoint,
  encodeParameters,
  encodePrivate,
  encodePublic,
  encodeSec1,
} from './encoding.js';
import { generate } from './generate.js';
import { decodeJwk, encodeJwk } from './jwk.js';
import {
  bits,
  details,
  type EcKey,
  free,
  parametersKey,
  sameCurve,
  samePublic,
  scalarOf,
  securityBits,
  size,
} from './key.js';
import { EC_PUBLIC_KEY, SIGNATURES } from './oids.js';
import { decodeDomain } from './parameters.js';
import type { CurveDefinition, PointForm } from './options.js';
import { POINT_FORMS } from './point.js';
import { printParameters, printPrivate, printPublic } from './print.js';
import { fromRawPrivate, fromRawPublic } from './raw.js';
import { planExternal, sign, verify } from './signature.js';
import { mendParts } from './vendors.js';
import { webCryptoAlgorithm } from './web-crypto.js';

export type { CurveDefinition, PointForm };

/** The pack's options. */
export interface EcOptions {
  /** Curves to know beside the shipped ones. */
  curves?: readonly CurveDefinition[];
}

declare module '@keyslot/core' {
  interface EncodeOptions {
    /** How to write an EC point. By default, as it was read. */
    pointForm?: PointForm;
    /** Whether to name an EC curve or spell it out. By default, as it was read. */
    curveForm?: 'named' | 'explicit';
  }
}

function ecMethod(curves: Curves) {
  return new KeyMethod<EcKey>({
    id: 408,
    oid: EC_PUBLIC_KEY,
    pemStr: 'EC',
    info: 'Elliptic curves over prime fields',
  })
    .setPublic({
      decode: (parts, services) => decodePublic(parts, curves, services),
      encode: encodePublic,
      cmp: samePublic,
      print: printPublic,
      size,
      bits,
    })
    .setPrivate({
      decode: (parts, services) => decodePrivate(parts, curves, services),
      encode: encodePrivate,
      print: printPrivate,
    })
    .setParam({
      decode: (encoded, services) => parametersKey(decodeDomain(encoded, curves, services)),
      encode: encodeParameters,
      cmp: sameCurve,
      print: printParameters,
    })
    .setSecurityBits(securityBits)
    .setCheck(checkPrivate)
    .setPublicCheck(checkPublic)
    .setParamCheck(checkParameters)
    .setSetPrivKey((raw, { curve }, services) => fromRawPrivate(curves.byName(curve), raw, services))
    .setSetPubKey((raw, { curve }) => fromRawPublic(curves.byName(curve), raw))
    .set(Slots.rawNumberWidth, ({ domain }) => domain.curve.scalarBytes)
    .setGetPrivKey(scalarOf)
    .setGetPubKey(encodedPoint)
    .setCtrl(controls)
    .setFree(free)
    .set(Slots.sign, sign)
    .set(Slots.verify, verify)
    .set(Slots.signStream, sign)
    .set(Slots.verifyStream, verify)
    .set(Slots.planExternal, planExternal)
    .set(Slots.generate, (settings, services, template) => generate(settings, curves, services, template))
    .set(Slots.jwkDecode, (jwk, services) => decodeJwk(jwk, curves, services))
    .set(Slots.jwkEncode, encodeJwk)
    .set(Slots.webCryptoAlgorithm, webCryptoAlgorithm)
    .set(Slots.pkeyDetails, details)
    .set(Slots.mendParts, (found) => mendParts(found, curves))
    .set(Slots.oldFormat, 'SEC1')
    .set(Slots.oldPrivDecode, (encoded, services, above) =>
      decodeSec1(encoded, curves, services, above?.domain),
    )
    .set(Slots.oldPrivEncode, encodeSec1);
}

/** EC keys on the NIST, secp256k1, brainpool and SM2 curves. */
const ec: Pack<EcOptions> = definePack<EcOptions>({
  name: '@keyslot/algo-ec',
  register({ registry }, options) {
    const curves = new Curves(options);
    registry.add0(ecMethod(curves));
    for (const curve of curves.names()) registry.addVariant({ name: curve, base: 'EC', settings: { curve } });
    registry.addOptions({
      export: {
        pointForm: { help: 'how to write an EC point', choices: POINT_FORMS },
        curveForm: { help: 'name an EC curve, or spell it out', choices: ['named', 'explicit'] },
      },
      algorithms: ['EC'],
    });
    registry.addAlias({ id: 1172, oid: '1.2.156.10197.1.301', base: 'EC' });
    for (const signature of SIGNATURES) registry.addSignature({ ...signature, keyType: 'EC' });
  },
});

export default ec;
