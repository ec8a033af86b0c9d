import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import type { EncodedKeyParts } from './parts.js';
import type { Limits } from '../settings/limits.js';
import type { Envelope } from './spki.js';

// OneAsymmetricKey ::= SEQUENCE {
//   version INTEGER { v1(0), v2(1) }, privateKeyAlgorithm AlgorithmIdentifier, privateKey OCTET STRING,
//   attributes [0] IMPLICIT Attributes OPTIONAL, publicKey [1] IMPLICIT BIT STRING OPTIONAL }
// RFC 5958 section 2
export function decodePkcs8(bytes: Uint8Array, limits: Limits): Envelope & { publicKeyBits?: Uint8Array } {
  const fields = DerReader.sequence(bytes, 'private key', limits);
  if (fields.smallInteger() > 1) fields.fail('its PKCS#8 version is neither 1 nor 2');
  const { oid, parameters } = fields.algorithm();
  const key = fields.content(Tag.octetString);
  fields.optional(Tag.explicit(0));
  // Some writers, ring among them, tag the public key explicitly.
  const publicKeyBits =
    fields.peek() === Tag.implicit(1)
      ? fields.content()
      : fields.optional(Tag.explicit(1))?.content(Tag.bitString);
  fields.end();
  return { oid, parameters, key, publicKeyBits };
}

export function encodePkcs8(oid: string, { parameters, key }: EncodedKeyParts): der.Value {
  return der.sequence(der.integer(0), der.algorithm(oid, parameters), der.octetString(key));
}
