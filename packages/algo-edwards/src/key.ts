import { bytes, ensureValid, KeyslotError, type Platform, type Services } from '@keyslot/core';
import type { Variant } from './variants.js';

export interface EdwardsKey {
  readonly variant: Variant;
  readonly secret?: Uint8Array;
  /** What derives a private key's public half, if it can. */
  readonly platform?: Platform;
  /** A private key derives it on first use. */
  point?: Uint8Array;
  /** Whether the secret came with its public key attached. */
  readonly wasJoined?: boolean;
}

function sized({ name, length }: Variant, raw: Uint8Array, type: string): Uint8Array {
  if (raw.length === length) return raw;
  throw new KeyslotError(
    'MALFORMED',
    `An ${name} ${type} key has ${length} bytes, and this has ${raw.length}. Check the algorithm, or get a fresh copy of it.`,
  );
}

export function publicKey(variant: Variant, raw: Uint8Array): EdwardsKey {
  return { variant, secret: undefined, point: sized(variant, raw, 'public') };
}

/** RFC 8032 section 5.1.5. Tor and others keep this scalar and a nonce key, from which the seed cannot be recovered. */
function mayBeExpanded({ name }: Variant, raw: Uint8Array): boolean {
  return name === 'Ed25519' && ((raw[0] ?? 0) & 7) === 0 && (raw[31] ?? 0) >> 6 === 1;
}

/** libsodium's secret is the seed, and then the public key. */
export function privateKey(variant: Variant, raw: Uint8Array, services?: Services): EdwardsKey {
  if (raw.length === 2 * variant.length) {
    const key = { ...privateKey(variant, raw.subarray(0, variant.length), services), wasJoined: true };
    const agrees = bytes.equal(pointOf(key), raw.subarray(variant.length));
    if (!agrees && mayBeExpanded(variant, raw))
      throw new KeyslotError(
        'UNSUPPORTED_FORMAT',
        'These 64 bytes are not a seed and its public key, and look like an expanded Ed25519 key, which no standard format holds. Use the seed.',
      );
    ensureValid(agrees, `its ${raw.length} bytes are not a seed followed by its own public key`);
    return key;
  }
  return { variant, secret: sized(variant, raw, 'private'), point: undefined, platform: services?.platform };
}

export function secretOf({ secret }: EdwardsKey): Uint8Array {
  if (!secret) throw new TypeError('A private slot was given a public key.');
  return secret;
}

export function derivePoint(key: EdwardsKey): Uint8Array {
  const { variant, platform } = key;
  return (
    platform?.publicKeyOf?.({ name: variant.name }, secretOf(key)) ??
    variant.curve.getPublicKey(secretOf(key))
  );
}

export function pointOf(key: EdwardsKey): Uint8Array {
  return (key.point ??= derivePoint(key));
}

export function size({ variant }: EdwardsKey): number {
  return variant.signs ? 2 * variant.length : variant.length;
}

export function samePublic(a: EdwardsKey, b: EdwardsKey): boolean {
  return bytes.equal(pointOf(a), pointOf(b));
}

export function free({ secret }: EdwardsKey): void {
  secret?.fill(0);
}
