import { bytes, ensureValid } from '@keyslot/core';
import { derivePoint, type EdwardsKey, pointOf } from './key.js';

const SMALL_ORDER = 'the public point has small order';

function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

export function checkPublic(key: EdwardsKey): void {
  const { variant } = key;
  const encoded = pointOf(key);
  if (variant.signs) {
    const point = attempt(() => variant.curve.Point.fromBytes(encoded, false));
    ensureValid(point !== undefined, 'the public point is not on the curve');
    ensureValid(!point.isSmallOrder(), SMALL_ORDER);
    return;
  }
  // RFC 7748 section 6: any scalar takes such a point to zero, which noble refuses.
  const anyScalar = new Uint8Array(variant.length).fill(1);
  ensureValid(attempt(() => variant.curve.getSharedSecret(anyScalar, encoded)) !== undefined, SMALL_ORDER);
}

/** Every string of the right length is a private key, so only a stated public key can be wrong. */
export function checkPrivate(key: EdwardsKey): void {
  ensureValid(bytes.equal(derivePoint(key), pointOf(key)), 'the private key does not give the public point');
}
