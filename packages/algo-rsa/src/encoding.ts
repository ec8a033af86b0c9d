import {
  der,
  type EncodedKeyParts,
  ensureValid,
  isAbsentOrNull,
  type KeyParts,
  type Services,
  Tag,
} from '@keyslot/core';
import type { RsaKey } from './key.js';
import { decodePssParameters, encodePssParameters } from './pss-parameters.js';

type Decode = (encoded: Uint8Array, services: Services) => RsaKey;

/** X.500's alias for RSA carries the key size as its parameter, which says nothing new. */
export function rsaEnvelope(decode: Decode): (parts: KeyParts, services: Services) => RsaKey {
  return ({ parameters, key }, services) => {
    ensureValid(
      isAbsentOrNull(parameters) || parameters?.[0] === Tag.integer,
      'a plain RSA key has parameters',
    );
    return decode(key, services);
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
