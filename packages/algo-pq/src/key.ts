import { bytes, ensureValid, KeyslotError } from '@keyslot/core';
import { hasSeedForm, lengthsOf, type Variant } from './variants.js';

/** A private key has a seed, an expanded form or both. What is absent is derived on first use. */
export interface PqKey {
  readonly variant: Variant;
  readonly seed?: Uint8Array;
  expanded?: Uint8Array;
  publicBytes?: Uint8Array;
}

/** For bytes that are not laid out as a key of their algorithm, of which nothing more can be said. */
export function unreadable(reason: string): KeyslotError {
  return new KeyslotError(
    'MALFORMED',
    `The key cannot be read: ${reason}. Check the algorithm, or get a fresh copy of it.`,
  );
}

export function publicKey(variant: Variant, raw: Uint8Array): PqKey {
  const length = lengthsOf(variant).publicKey;
  if (raw.length !== length)
    throw unreadable(`an ${variant.name} public key has ${length} bytes, and this has ${raw.length}`);
  return { variant, publicBytes: raw };
}

/** The length tells a seed from an expanded key, and from one with its public key behind it, as liboqs wrote. */
export function fromRaw(variant: Variant, raw: Uint8Array): PqKey | undefined {
  const lengths = lengthsOf(variant);
  if (raw.length === lengths.seed && hasSeedForm(variant)) return { variant, seed: raw };
  if (raw.length === lengths.secretKey) {
    const key = { variant, expanded: raw };
    // Unlike a seed, these bytes can be wrong, and that shows in finding their public key.
    publicOf(key);
    return key;
  }
  if (raw.length !== lengths.secretKey + lengths.publicKey) return undefined;
  return withPublicKey(
    { variant, expanded: raw.subarray(0, lengths.secretKey) },
    raw.subarray(lengths.secretKey),
  );
}

export function privateKey(variant: Variant, raw: Uint8Array): PqKey {
  const key = fromRaw(variant, raw);
  if (!key) throw unreadable(`no form of an ${variant.name} private key has ${raw.length} bytes`);
  return key;
}

export function withPublicKey(key: PqKey, stated: Uint8Array): PqKey {
  ensureValid(
    bytes.equal(publicOf(key), stated),
    'the public key stored beside the private key is not its own',
  );
  return key;
}

export function expandedOf(key: PqKey): Uint8Array {
  if (key.expanded) return key.expanded;
  const pair = key.variant.scheme.keygen(seedOf(key));
  key.publicBytes = pair.publicKey;
  return (key.expanded = pair.secretKey);
}

export function seedOf({ seed, variant }: PqKey): Uint8Array {
  if (seed) return seed;
  const message = `This ${variant.name} key was stored without its seed, which cannot be recovered. Write it as PKCS#8 in the expanded form.`;
  throw new KeyslotError('UNSUPPORTED_OPERATION', message);
}

export function publicOf(key: PqKey): Uint8Array {
  if (key.publicBytes) return key.publicBytes;
  const expanded = expandedOf(key);
  try {
    return (key.publicBytes ??= key.variant.scheme.getPublicKey(expanded));
  } catch {
    throw new KeyslotError(
      'INVALID_KEY',
      'Invalid key: the expanded private key holds values that are out of range, or disagree.',
    );
  }
}

/** As OpenSSL 3.5 reports it: the public key's length, or ML-KEM's number. */
export function bits({ variant }: PqKey): number {
  return variant.family === 'ML-KEM' ? variant.bits : 8 * lengthsOf(variant).publicKey;
}

export function size({ variant }: PqKey): number {
  return (
    (variant.family === 'ML-KEM' ? variant.scheme.lengths.cipherText : variant.scheme.lengths.signature) ?? 0
  );
}

export function samePublic(a: PqKey, b: PqKey): boolean {
  return bytes.equal(publicOf(a), publicOf(b));
}

export function free({ seed, expanded }: PqKey): void {
  seed?.fill(0);
  expanded?.fill(0);
}
