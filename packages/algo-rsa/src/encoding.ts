import {
  der,
  type EncodedKeyParts,
  isAbsentOrNull,
  type KeyParts,
  KeyslotError,
  type Services,
  Tag,
} from '@keyslot/core';
import type { RsaKey } from './key.js';
import { decodePssParameters, encodePssParameters } from './pss-parameters.js';

type Decode = (encoded: Uint8Array, services: Services) => RsaKey;

/** X.500's alias for RSA carries the key size as its parameter, which says nothing new. */
export function rsaEnvelope(decode: Decode): (parts: KeyParts, services: Services) => RsaKey {
  return ({ parameters, key }, services) => {
    if (isAbsentOrNull(parameters) || parameters?.[0] === Tag.integer) return decode(key, services);
    throw new KeyslotError('MALFORMED', 'A plain RSA key has parameters. Export it again from its source.');
  };
}

export function pssEnvelope(decode: Decode): (parts: KeyParts, services: Services) => RsaKey {
  return ({ parameters, key }, services) => {
    const restrictions =
      parameters && !isAbsentOrNull(parameters) ? decodePssParameters(parameters, services) : undefined;
    return { ...decode(key, services), pss: { restrictions } };
  };
}

export function envelopeParts(encode: (key: RsaKey) => der.Value): (key: RsaKey) => EncodedKeyParts {
  return (key) => ({
    parameters: key.pss ? key.pss.restrictions && encodePssParameters(key.pss.restrictions) : der.NULL,
    key: encode(key),
  });
}
