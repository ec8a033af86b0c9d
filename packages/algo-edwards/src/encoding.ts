import {
  der,
  DerReader,
  type EncodedKeyParts,
  keyWithoutParameters,
  type KeyParts,
  type Services,
  Tag,
} from '@keyslot/core';
import { type EdwardsKey, pointOf, privateKey, publicKey, secretOf } from './key.js';
import type { Variant } from './variants.js';

// RFC 8410 wants no parameters, and the private key in an OCTET STRING of its own.
// Java 11 wrote NULL and left that wrapper out.

export function decodePublic(variant: Variant, parts: KeyParts): EdwardsKey {
  return publicKey(variant, keyWithoutParameters(parts));
}

export function encodePublic(key: EdwardsKey): EncodedKeyParts {
  return { key: pointOf(key) };
}

export function decodePrivate(variant: Variant, parts: KeyParts, services: Services): EdwardsKey {
  const encoded = keyWithoutParameters(parts);
  if (parts.parameters && encoded.length === variant.length) return privateKey(variant, encoded, services);
  const reader = new DerReader(encoded, 'private key');
  const secret = reader.content(Tag.octetString);
  reader.end();
  return privateKey(variant, secret, services);
}

export function encodePrivate(key: EdwardsKey): EncodedKeyParts {
  return { key: der.octetString(secretOf(key)) };
}
