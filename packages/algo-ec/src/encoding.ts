import {
  checkChoice,
  der,
  DerReader,
  type EncodedKeyParts,
  type EncodeOptions,
  ensureValid,
  KeyslotError,
  type KeyParts,
  type Services,
  Tag,
} from '@keyslot/core';
import type { Curves } from './curves.js';
import { type Domain, type EcKey, pointOf, privateKey, publicKey, scalarOf } from './key.js';
import { decodeDomain, encodeDomain } from './parameters.js';
import { encodePoint, POINT_FORMS } from './point.js';
import type { PointForm } from './options.js';

function chosenForm({ pointForm, canonical }: EncodeOptions): PointForm | undefined {
  return canonical ? 'uncompressed' : checkChoice(pointForm, POINT_FORMS, 'point form');
}

function noCurve(): KeyslotError {
  return new KeyslotError(
    'MALFORMED',
    'The EC key does not say which curve it is on. Put its EC PARAMETERS block above it.',
  );
}

export function encodeParameters({ domain: { curve, explicit } }: EcKey, options: EncodeOptions): der.Value {
  const curveForm =
    checkChoice(options.curveForm, ['named', 'explicit'], 'curve form') ?? (explicit ? 'explicit' : 'named');
  if (options.canonical || curveForm === 'named') return encodeDomain({ curve });
  const generatorForm = chosenForm(options) ?? explicit?.generatorForm ?? 'uncompressed';
  return encodeDomain({ curve, explicit: { seed: (explicit ?? curve).seed, generatorForm } });
}

export function encodedPoint(key: EcKey, options: EncodeOptions): Uint8Array {
  return encodePoint(key.domain.curve, pointOf(key), chosenForm(options) ?? key.form);
}

export function decodePublic({ parameters, key }: KeyParts, curves: Curves, services: Services): EcKey {
  if (!parameters) throw noCurve();
  return publicKey(decodeDomain(parameters, curves, services), key);
}

export function encodePublic(key: EcKey, options: EncodeOptions): EncodedKeyParts {
  return { parameters: encodeParameters(key, options), key: encodedPoint(key, options) };
}

// ECPrivateKey ::= SEQUENCE {
//   version INTEGER (1), privateKey OCTET STRING, parameters [0] OPTIONAL, publicKey [1] BIT STRING OPTIONAL }
// RFC 5915 section 3
function readSec1(encoded: Uint8Array, curves: Curves, services: Services) {
  const fields = DerReader.sequence(encoded, 'EC private key');
  if (fields.smallInteger() > 1) fields.fail('its version is not 1');
  const scalar = fields.content(Tag.octetString);
  const domain =
    fields.peek() === Tag.explicit(0) ? decodeDomain(fields.content(), curves, services) : undefined;
  const pointField = fields.optional(Tag.explicit(1));
  const point = pointField?.bitString();
  pointField?.end();
  fields.end();
  return { scalar, domain, point };
}

function writeSec1(key: EcKey, options: EncodeOptions, parameters?: der.Value): der.Value {
  const point = der.explicit(1, der.bitString(encodedPoint(key, options)));
  return der.sequence(
    der.integer(1),
    der.octetString(scalarOf(key)),
    parameters && der.explicit(0, parameters),
    point,
  );
}

export function decodeSec1(encoded: Uint8Array, curves: Curves, services: Services, above?: Domain): EcKey {
  const { scalar, domain = above, point } = readSec1(encoded, curves, services);
  if (!domain) throw noCurve();
  return privateKey(domain, scalar, point);
}

export function encodeSec1(key: EcKey, options: EncodeOptions): der.Value {
  return writeSec1(key, options, encodeParameters(key, options));
}

export function decodePrivate({ parameters, key }: KeyParts, curves: Curves, services: Services): EcKey {
  const outer =
    parameters && parameters[0] !== Tag.null ? decodeDomain(parameters, curves, services) : undefined;
  const decoded = decodeSec1(key, curves, services, outer);
  ensureValid(!outer || outer.curve === decoded.domain.curve, 'it names two different curves');
  return decoded;
}

export function encodePrivate(key: EcKey, options: EncodeOptions): EncodedKeyParts {
  return { parameters: encodeParameters(key, options), key: writeSec1(key, options) };
}
