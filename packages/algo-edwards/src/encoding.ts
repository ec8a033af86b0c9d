import {
  der,
  DerReader,
  type EncodedKeyParts,
  type KeyParts,
  KeyslotError,
  type Services,
  Tag,
} from '@keyslot/core';
import { type EdwardsKey, pointOf, privateKey, publicKey, secretOf } from './key.js';
import type { Variant } from './variants.js';

// RFC 8410 wants no parameters, and the private key in an OCTET STRING of its own.

function keyIn({ name }: Variant, { parameters, key }: KeyParts): Uint8Array {
  if (!parameters) return key;
  throw new KeyslotError(
    'MALFORMED',
    `The key has parameters, and ${name} takes none. Export it again from its source.`,
  );
}

export function decodePublic(variant: Variant, parts: KeyParts): EdwardsKey {
  return publicKey(variant, keyIn(variant, parts));
}

export function encodePublic(key: EdwardsKey): EncodedKeyParts {
  return { key: pointOf(key) };
}

export function decodePrivate(variant: Variant, parts: KeyParts, services: Services): EdwardsKey {
  const reader = new DerReader(keyIn(variant, parts), 'private key');
  const secret = reader.content(Tag.octetString);
  reader.end();
  return privateKey(variant, secret, services);
}

export function encodePrivate(key: EdwardsKey): EncodedKeyParts {
  return { key: der.octetString(secretOf(key)) };
}
