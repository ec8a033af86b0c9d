import {
  der,
  DerReader,
  type EncodedKeyParts,
  isAbsentOrNull,
  KeyslotError,
  type KeyParts,
  primeGroup,
  type Services,
} from '@keyslot/core';
import { complete, type DsaGroup, type DsaKey, publicValue } from './key.js';

function readGroup(fields: DerReader, services: Services): DsaGroup {
  const next = () => primeGroup.readNumber(fields, services);
  return primeGroup.usable({ p: next(), q: next(), g: next() });
}

function groupNumbers(key: DsaKey): der.Value[] {
  const { p, q, g } = complete(key).group;
  return [p, q, g].map(der.integer);
}

// Dss-Parms ::= SEQUENCE { p INTEGER, q INTEGER, g INTEGER }
// RFC 3279 section 2.3.2
export function decodeParameters(encoded: Uint8Array, services: Services): { group: DsaGroup } {
  const fields = DerReader.sequence(encoded, 'DSA group');
  const group = readGroup(fields, services);
  fields.end();
  return { group };
}

export function encodeParameters(key: DsaKey): der.Value {
  return der.sequence(...groupNumbers(key));
}

export function decodePublic({ parameters, key }: KeyParts, services: Services): DsaKey {
  const y = primeGroup.decodePublicValue(key, services);
  return parameters && !isAbsentOrNull(parameters) ? { ...decodeParameters(parameters, services), y } : { y };
}

export function encodePublic(key: DsaKey): EncodedKeyParts {
  return { parameters: key.group && encodeParameters(key), key: der.integer(publicValue(key)) };
}

export function decodePrivate({ parameters, key }: KeyParts, services: Services): DsaKey {
  if (!parameters)
    throw new KeyslotError('MALFORMED', 'The DSA private key has no parameters. Get a fresh copy of it.');
  return { ...decodeParameters(parameters, services), x: primeGroup.decodePrivateValue(key, services) };
}

export function encodePrivate(key: DsaKey): EncodedKeyParts {
  // PKCS#8 leaves y out, so a y that is wrong would turn into another key in silence.
  if (key.y !== undefined) primeGroup.checkHalvesAgree(complete(key));
  return { parameters: encodeParameters(key), key: der.integer(primeGroup.privateValue(key)) };
}

// OpenSSL's own form: SEQUENCE { version INTEGER (0), p, q, g, y, x }
export function decodeTraditional(encoded: Uint8Array, services: Services): DsaKey {
  const fields = DerReader.sequence(encoded, 'DSA private key');
  if (fields.smallInteger() !== 0) fields.fail('its version is not 0');
  const group = readGroup(fields, services);
  const y = primeGroup.readNumber(fields, services);
  const x = primeGroup.decodePrivateValue(fields.element(), services);
  fields.end();
  return { group, y, x };
}

export function encodeTraditional(key: DsaKey): der.Value {
  return der.sequence(
    der.integer(0),
    ...groupNumbers(key),
    der.integer(publicValue(key)),
    der.integer(primeGroup.privateValue(key)),
  );
}
