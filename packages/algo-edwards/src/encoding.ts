import {
  der,
  DerReader,
  type EncodedKeyParts,
  ensureValid,
  isAbsentOrNull,
  type KeyParts,
  Tag,
} from '@keyslot/core';
import { type EdwardsKey, pointOf, privateKey, publicKey, secretOf } from './key.js';
import type { Variant } from './variants.js';

// RFC 8410 wants no parameters, and the private key in an OCTET STRING of its own.
// Java 11 wrote NULL and left that wrapper out.

function keyBytes({ parameters, key }: KeyParts): Uint8Array {
  ensureValid(isAbsentOrNull(parameters), 'it has parameters, and its algorithm takes none');
  return key;
}

export function decodePublic(variant: Variant, parts: KeyParts): EdwardsKey {
  return publicKey(variant, keyBytes(parts));
}

export function encodePublic(key: EdwardsKey): EncodedKeyParts {
  return { key: pointOf(key) };
}

export function decodePrivate(variant: Variant, parts: KeyParts): EdwardsKey {
  const encoded = keyBytes(parts);
  if (parts.parameters && encoded.length === variant.length) return privateKey(variant, encoded);
  const reader = new DerReader(encoded, 'private key');
  const secret = reader.content(Tag.octetString);
  reader.end();
  return privateKey(variant, secret);
}

export function encodePrivate(key: EdwardsKey): EncodedKeyParts {
  return { key: der.octetString(secretOf(key)) };
}
