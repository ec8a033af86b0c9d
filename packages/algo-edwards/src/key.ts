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
    'INVALID_KEY',
    `Invalid key: an ${name} ${type} key has ${length} bytes, and this has ${raw.length}.`,
  );
}

export function publicKey(variant: Variant, raw: Uint8Array): EdwardsKey {
  return { variant, secret: undefined, point: sized(variant, raw, 'public') };
}

/** libsodium's secret is the seed, and then the public key. */
export function privateKey(variant: Variant, raw: Uint8Array, services?: Services): EdwardsKey {
  if (raw.length === 2 * variant.length) {
    const key = { ...privateKey(variant, raw.subarray(0, variant.length), services), wasJoined: true };
    ensureValid(
      bytes.equal(pointOf(key), raw.subarray(variant.length)),
      `its ${raw.length} bytes are not a seed followed by its own public key`,
    );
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
