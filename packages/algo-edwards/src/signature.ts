import { bytes, contextOf, type Services, type SignRequest, type VerifyRequest } from '@keyslot/core';
import { type EdwardsKey, pointOf, secretOf } from './key.js';
import { littleEndian, type SigningVariant, yOf } from './variants.js';

/** Platforms differ on points of small order and on a y above the field, so these never reach one. */
function isSoundPoint({ prime, smallOrderYs }: SigningVariant, encoded: Uint8Array): boolean {
  const y = yOf(encoded);
  return y < prime && !smallOrderYs.includes(y);
}

/** RFC 8032 section 5.1.7 allows either equation. Platforms use the stricter, and noble the other. */
function holdsWithoutCofactor(
  { curve: { Point } }: SigningVariant,
  point: Uint8Array,
  request: VerifyRequest,
  { digests }: Services,
): boolean {
  const r = request.signature.subarray(0, point.length);
  const s = littleEndian(request.signature.subarray(point.length));
  const k =
    littleEndian(digests.byName('sha512').hash(bytes.concat(r, point, request.data))) % Point.Fn.ORDER;
  return bytes.equal(
    Point.BASE.multiplyUnsafe(s).subtract(Point.fromBytes(point).multiplyUnsafe(k)).toBytes(),
    r,
  );
}

export async function sign(
  variant: SigningVariant,
  key: EdwardsKey,
  { data, options, platformKey }: SignRequest,
  services: Services,
): Promise<Uint8Array> {
  const context = contextOf(options, services);
  const signature = context
    ? undefined
    : await services.platform.sign?.({ name: variant.name }, platformKey, data);
  return signature ?? variant.curve.sign(data, secretOf(key), { context });
}

export async function verify(
  variant: SigningVariant,
  key: EdwardsKey,
  request: VerifyRequest,
  services: Services,
): Promise<boolean> {
  const { data, signature, platformKey } = request;
  const [point, context] = [pointOf(key), contextOf(request.options, services)];
  if (signature.length !== 2 * variant.length) return false;
  if (!isSoundPoint(variant, point) || !isSoundPoint(variant, signature.subarray(0, variant.length)))
    return false;
  const verdict = context
    ? undefined
    : await services.platform.verify?.({ name: variant.name }, platformKey, data, signature);
  if (verdict !== undefined) return verdict;
  return (
    variant.curve.verify(signature, data, point, { zip215: false, context }) &&
    (variant.isCofactored || holdsWithoutCofactor(variant, point, request, services))
  );
}
