import { bytes, dssSignature, ensureValid, type KeyDetails } from '@keyslot/core';
import type { Curve } from './curve.js';
import { decodePoint, formOf, unreadable } from './point.js';
import type { PointForm } from './options.js';

/** A curve, and how its file wrote it. */
export interface Domain {
  readonly curve: Curve;
  /** Present if the curve was spelt out rather than named. */
  readonly explicit?: { readonly seed?: Uint8Array; readonly generatorForm: PointForm };
}

export interface EcKey {
  readonly domain: Domain;
  readonly form: PointForm;
  /** Big-endian, as wide as the order. */
  readonly scalar?: Uint8Array;
  /** Uncompressed and on the curve. A private key without one derives it on first use. */
  point?: Uint8Array;
}

const STRENGTH_STEPS = [512, 384, 256, 224, 160];

export function parametersKey(domain: Domain): EcKey {
  return { domain, form: 'uncompressed' };
}

export function publicKey(domain: Domain, encodedPoint: Uint8Array): EcKey {
  return { domain, form: formOf(encodedPoint), point: decodePoint(domain.curve, encodedPoint) };
}

/** Writers have both dropped and added leading zeros in the scalar. */
export function privateKey(domain: Domain, scalar: Uint8Array, encodedPoint?: Uint8Array): EcKey {
  const { name, scalarBytes } = domain.curve;
  const fitted = scalar.length === scalarBytes ? scalar : bytes.pad(bytes.trim(scalar), scalarBytes);
  if (scalar.length === 0 || fitted.length > scalarBytes)
    throw unreadable(`the private scalar has ${scalar.length} bytes, and ${name} needs ${scalarBytes}`);
  const key = encodedPoint
    ? { domain, form: formOf(encodedPoint), scalar: fitted, point: decodePoint(domain.curve, encodedPoint) }
    : { ...parametersKey(domain), scalar: fitted };
  if (!encodedPoint) scalarInRange(key);
  return key;
}

export function scalarOf({ scalar }: EcKey): Uint8Array {
  if (!scalar) throw new TypeError('A private slot was given a public key.');
  return scalar;
}

export function scalarInRange(key: EcKey): bigint {
  const scalar = bytes.toBigInt(scalarOf(key));
  ensureValid(scalar > 0n && scalar < key.domain.curve.numbers.n, 'the private scalar is out of range');
  return scalar;
}

export function derivePoint(key: EcKey): Uint8Array {
  return key.domain.curve.Point.BASE.multiply(scalarInRange(key)).toBytes(false);
}

export function pointOf(key: EcKey): Uint8Array {
  return (key.point ??= derivePoint(key));
}

export function bits({ domain }: EcKey): number {
  return domain.curve.bits;
}

export function size(key: EcKey): number {
  return dssSignature.maxSize(bits(key));
}

/** SP 800-57 part 1, table 2. */
export function securityBits(key: EcKey): number {
  return Math.floor((STRENGTH_STEPS.find((step) => bits(key) >= step) ?? bits(key)) / 2);
}

export function details({ domain: { curve } }: EcKey): KeyDetails {
  return { curve: curve.nist ?? curve.name };
}

export function samePublic(a: EcKey, b: EcKey): boolean {
  return bytes.equal(pointOf(a), pointOf(b));
}

export function sameCurve(a: EcKey, b: EcKey): boolean {
  return a.domain.curve.oid === b.domain.curve.oid;
}

export function free({ scalar }: EcKey): void {
  scalar?.fill(0);
}
