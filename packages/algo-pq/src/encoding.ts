import {
  bytes,
  checkChoice,
  der,
  DerReader,
  type EncodedKeyParts,
  type EncodeOptions,
  ensureValid,
  keyWithoutParameters,
  type KeyParts,
  Tag,
} from '@keyslot/core';
import {
  expandedOf,
  fromRaw,
  type PqKey,
  privateKey,
  publicKey,
  publicOf,
  seedOf,
  unreadable,
} from './key.js';
import { hasSeedForm, lengthsOf, type Variant } from './variants.js';

export const PRIVATE_FORMS = ['seed', 'expanded', 'both'] as const;

type PrivateForm = (typeof PRIVATE_FORMS)[number];

export function decodePublic(variant: Variant, parts: KeyParts): PqKey {
  return publicKey(variant, keyWithoutParameters(parts));
}

export function encodePublic(key: PqKey): EncodedKeyParts {
  return { key: publicOf(key) };
}

function readBoth(variant: Variant, fields: DerReader): PqKey {
  const [seed, expanded] = [fields.content(Tag.octetString), fields.content(Tag.octetString)];
  fields.end();
  const key = readSeed(variant, seed);
  if (expanded.length !== lengthsOf(variant).secretKey)
    throw unreadable(`an ${variant.name} key has no expanded form of ${expanded.length} bytes`);
  ensureValid(bytes.equal(expandedOf(key), expanded), 'the seed and the expanded key disagree');
  return key;
}

function readSeed(variant: Variant, seed: Uint8Array): PqKey {
  if (!hasSeedForm(variant) || seed.length !== lengthsOf(variant).seed)
    throw unreadable(`an ${variant.name} key has no seed of ${seed.length} bytes`);
  return { variant, seed };
}

// PrivateKey ::= CHOICE { seed [0] OCTET STRING, expandedKey OCTET STRING, both SEQUENCE { seed, expandedKey } }
// RFC 9881 section 6. SLH-DSA's is bare, as older writers left the others; no bare form has the length of a tagged one.
export function decodePrivate(variant: Variant, parts: KeyParts): PqKey {
  const encoded = keyWithoutParameters(parts);
  const bare = fromRaw(variant, encoded);
  if (bare) return bare;
  const reader = new DerReader(encoded, `${variant.name} private key`);
  const tag = reader.peek();
  const key =
    tag === Tag.sequence
      ? readBoth(variant, reader.enter())
      : tag === Tag.implicit(0)
        ? readSeed(variant, reader.content())
        : privateKey(variant, reader.content(Tag.octetString));
  reader.end();
  return key;
}

function chosenForm(key: PqKey, { privateForm }: EncodeOptions): PrivateForm {
  const form = checkChoice(privateForm, PRIVATE_FORMS, 'private form');
  return hasSeedForm(key.variant) ? (form ?? (key.seed ? 'seed' : 'expanded')) : 'expanded';
}

export function encodePrivate(key: PqKey, options: EncodeOptions): EncodedKeyParts {
  const form = chosenForm(key, options);
  if (!hasSeedForm(key.variant)) return { key: expandedOf(key) };
  if (form === 'seed') return { key: der.element(Tag.implicit(0), [seedOf(key)]) };
  const expanded = der.octetString(expandedOf(key));
  return { key: form === 'expanded' ? expanded : der.sequence(der.octetString(seedOf(key)), expanded) };
}

export function rawPrivate(key: PqKey, options: EncodeOptions): Uint8Array {
  return chosenForm(key, options) === 'expanded' ? expandedOf(key) : seedOf(key);
}
