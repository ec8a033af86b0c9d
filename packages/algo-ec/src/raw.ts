import { bytes, type Services } from '@keyslot/core';
import { checkPrivate } from './check.js';
import type { Curve } from './curve.js';
import { type EcKey, privateKey, publicKey } from './key.js';
import { UNCOMPRESSED } from './point.js';

/** Apple's libraries put the point before the scalar. */
export function fromRawPrivate(curve: Curve, raw: Uint8Array, services: Services): EcKey {
  const pointLength = 1 + 2 * curve.fieldBytes;
  if (raw.length !== pointLength + curve.scalarBytes || raw[0] !== UNCOMPRESSED)
    return privateKey({ curve }, raw);
  const key = privateKey({ curve }, raw.subarray(pointLength), raw.slice(0, pointLength));
  checkPrivate(key, services);
  return key;
}

/** Ethereum and CryptoKit leave out the byte that says the point's form. */
export function fromRawPublic(curve: Curve, raw: Uint8Array): EcKey {
  return publicKey(
    { curve },
    raw.length === 2 * curve.fieldBytes ? bytes.concat(Uint8Array.of(UNCOMPRESSED), raw) : raw,
  );
}
