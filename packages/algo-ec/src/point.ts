import { bytes, ensureValid, KeyslotError } from '@keyslot/core';
import type { Curve } from './curve.js';
import type { PointForm } from './options.js';

export const POINT_FORMS = ['uncompressed', 'compressed', 'hybrid'] as const;

export const UNCOMPRESSED = 4;
const PREFIXES = { compressed: 2, uncompressed: UNCOMPRESSED, hybrid: 6 };

export function formOf(encoded: Uint8Array): PointForm {
  const prefix = encoded[0] ?? 0;
  return prefix < UNCOMPRESSED ? 'compressed' : prefix === UNCOMPRESSED ? 'uncompressed' : 'hybrid';
}

export function coordinates(curve: Curve, point: Uint8Array): [x: Uint8Array, y: Uint8Array] {
  return [point.subarray(1, 1 + curve.fieldBytes), point.subarray(1 + curve.fieldBytes)];
}

export function pointAt(curve: Curve, x: Uint8Array, y: Uint8Array): Uint8Array {
  return bytes.concat(
    Uint8Array.of(UNCOMPRESSED),
    bytes.pad(x, curve.fieldBytes),
    bytes.pad(y, curve.fieldBytes),
  );
}

function decompress(curve: Curve, encoded: Uint8Array): Uint8Array | undefined {
  try {
    return curve.Point.fromBytes(encoded).toBytes(false);
  } catch {
    return undefined;
  }
}

function validPoint(curve: Curve, encoded: Uint8Array): Uint8Array | undefined {
  const form = formOf(encoded);
  if (form === 'compressed') return decompress(curve, encoded);
  const [x, y] = coordinates(curve, encoded);
  if (!curve.contains(bytes.toBigInt(x), bytes.toBigInt(y))) return undefined;
  if (form === 'uncompressed') return encoded;
  const point = pointAt(curve, x, y);
  return bytes.equal(encodePoint(curve, point, form), encoded) ? point : undefined;
}

/** For bytes that are not laid out as an EC key, of which nothing more can be said. */
export function unreadable(reason: string): KeyslotError {
  return new KeyslotError(
    'MALFORMED',
    `The EC key cannot be read: ${reason}. Check its curve, or get a fresh copy of it.`,
  );
}

/** Checks that a point is on the curve, and gives it uncompressed. */
export function decodePoint(curve: Curve, encoded: Uint8Array): Uint8Array {
  ensureValid(encoded.length === 0 || encoded.some(Boolean), 'the public point is the point at infinity');
  if (![2, 3, UNCOMPRESSED, 6, 7].includes(encoded[0] ?? 0))
    throw unreadable('the public point does not start with a known form');
  const length = 1 + curve.fieldBytes * (formOf(encoded) === 'compressed' ? 1 : 2);
  if (encoded.length !== length)
    throw unreadable(`the public point has ${encoded.length} bytes, and ${curve.name} needs ${length}`);
  const point = validPoint(curve, encoded);
  ensureValid(point !== undefined, 'the public point is not on the curve');
  return point;
}

export function encodePoint(curve: Curve, point: Uint8Array, form: PointForm): Uint8Array {
  if (form === 'uncompressed') return point;
  const encoded = point.slice(0, form === 'compressed' ? 1 + curve.fieldBytes : undefined);
  encoded[0] = PREFIXES[form] + ((point.at(-1) ?? 0) & 1);
  return encoded;
}
