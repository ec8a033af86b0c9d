import { DerReader } from '../der/reader.js';
import * as der from '../der/writer.js';
import type { EncodedKeyParts, KeyParts } from './parts.js';
import type { Limits } from '../settings/limits.js';

export interface Envelope extends KeyParts {
  readonly oid: string;
}

// SubjectPublicKeyInfo ::= SEQUENCE { algorithm AlgorithmIdentifier, subjectPublicKey BIT STRING }
// RFC 5280 section 4.1
export function decodeSpki(bytes: Uint8Array, limits: Limits): Envelope {
  const fields = DerReader.sequence(bytes, 'public key', limits);
  const { oid, parameters } = fields.algorithm();
  const key = fields.bitString();
  fields.end();
  return { oid, parameters, key };
}

export function encodeSpki(oid: string, { parameters, key }: EncodedKeyParts): der.Value {
  return der.sequence(der.algorithm(oid, parameters), der.bitString(key));
}
