import { bytes, type Services, withoutOctetString } from '@keyslot/core';
import { checkPrivate } from './check.js';
import type { Curve } from './curve.js';
import { type EcKey, privateKey, publicKey } from './key.js';
import { coordinates, UNCOMPRESSED, unreadable } from './point.js';

/** Apple's libraries put the point before the scalar. */
export function fromRawPrivate(curve: Curve, raw: Uint8Array, services: Services): EcKey {
  const pointLength = 1 + 2 * curve.fieldBytes;
  if (raw.length !== pointLength + curve.scalarBytes || raw[0] !== UNCOMPRESSED)
    return privateKey({ curve }, raw);
  const key = privateKey({ curve }, raw.subarray(pointLength), raw.slice(0, pointLength));
  checkPrivate(key, services);
  return key;
}

/** PKCS#11 puts a point in an OCTET STRING; Ethereum and CryptoKit leave out the byte that says its form. No two have one length. */
export function barePoint(curve: Curve, given: Uint8Array): Uint8Array {
  const { fieldBytes } = curve;
  const point = withoutOctetString(given, 1 + fieldBytes, 2 * fieldBytes, 1 + 2 * fieldBytes);
  if (point.length !== 2 * fieldBytes) return point;
  const whole = bytes.concat(Uint8Array.of(UNCOMPRESSED), point);
  const [x, y] = coordinates(curve, whole);
  // Off the curve, it may as well be a point that has lost a byte.
  if (curve.contains(bytes.toBigInt(x), bytes.toBigInt(y))) return whole;
  throw unreadable(
    `its ${point.length} bytes are neither a whole point nor the x and y of one on ${curve.name}`,
  );
}

export function fromRawPublic(curve: Curve, raw: Uint8Array): EcKey {
  return publicKey({ curve }, barePoint(curve, raw));
}
