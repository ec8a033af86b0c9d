import { arithmetic, bytes, ensureValid, type Services } from '@keyslot/core';
import type { Curve } from './curve.js';
import { derivePoint, type EcKey, pointOf, scalarInRange, scalarOf } from './key.js';
import { coordinates } from './point.js';

const soundCurves = new WeakSet<Curve>();

function hasOrderN({ Point, numbers }: Curve, x: bigint, y: bigint): boolean {
  try {
    const point = Point.fromAffine({ x, y });
    return point
      .multiplyUnsafe(numbers.n - 1n)
      .add(point)
      .is0();
  } catch {
    // noble throws when it meets a point of order 2, which no multiple of a good point is.
    return false;
  }
}

/** SEC 1 section 3.1.1.2.1. The tests hold the shipped curves against OpenSSL's, so it is for those in the pack's options. */
export function checkParameters({ domain: { curve } }: EcKey, services: Services): void {
  if (curve.isShipped || soundCurves.has(curve)) return;
  const { p, n, gx, gy } = curve.numbers;
  ensureValid(arithmetic.isPrime(p, services), "the size of the curve's field is not prime");
  ensureValid(arithmetic.isPrime(n, services), "the curve's order is not prime");
  ensureValid(hasOrderN(curve, gx, gy), "the curve's generator does not have the stated order");
  soundCurves.add(curve);
}

/** SEC 1 section 3.2.2.1. Reading has shown that the point is on the curve and not infinity. */
export function checkPublic(key: EcKey): void {
  const { curve } = key.domain;
  if (curve.numbers.h === 1n) return;
  const [x, y] = coordinates(curve, pointOf(key));
  ensureValid(
    hasOrderN(curve, bytes.toBigInt(x), bytes.toBigInt(y)),
    'the public point is not in the subgroup',
  );
}

export function checkPrivate(key: EcKey, { platform }: Services): void {
  const { jwk: curve, isShipped } = key.domain.curve;
  scalarInRange(key);
  const derived =
    isShipped && curve ? platform.publicKeyOf?.({ name: 'EC', curve }, scalarOf(key)) : undefined;
  ensureValid(
    bytes.equal(derived ?? derivePoint(key), pointOf(key)),
    'the private scalar does not give the public point',
  );
}
