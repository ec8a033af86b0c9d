import {
  bytes,
  type Jwk,
  jwkBytes,
  type JwkRequest,
  KeyslotError,
  type Services,
  type SlotTypes,
} from '@keyslot/core';
import { checkPrivate } from './check.js';
import type { Curves } from './curves.js';
import { type EcKey, pointOf, privateKey, publicKey, scalarOf } from './key.js';
import { coordinates, pointAt, unreadable } from './point.js';

/** RFC 7518 section 6.2. Values of the wrong width are common, and mean the same number. */
export function decodeJwk(
  jwk: Readonly<Record<string, unknown>>,
  curves: Curves,
  services: Services,
): ReturnType<SlotTypes<EcKey>['jwkDecode']> {
  if (jwk.kty !== 'EC') return undefined;
  const curve = curves.byName(typeof jwk.crv === 'string' ? jwk.crv : '');
  const coordinate = (member: string) => {
    const value = bytes.trim(jwkBytes(jwk, member));
    if (value.length > curve.fieldBytes)
      throw unreadable(`"${member}" is too long for ${curve.nist ?? curve.name}`);
    return value;
  };
  const point = pointAt(curve, coordinate('x'), coordinate('y'));
  try {
    if (jwk.d === undefined) return { type: 'public', key: publicKey({ curve }, point) };
    const key = privateKey({ curve }, jwkBytes(jwk, 'd'), point);
    checkPrivate(key, services);
    return { type: 'private', key };
  } catch (error) {
    if (!(error instanceof KeyslotError) || error.code !== 'INVALID_KEY') throw error;
    // A short value that does not fit the others has lost more than a leading zero.
    const short = Object.entries({ x: curve.fieldBytes, y: curve.fieldBytes, d: curve.scalarBytes }).find(
      ([member, width]) => jwk[member] !== undefined && jwkBytes(jwk, member).length < width,
    );
    throw short ? unreadable(`"${short[0]}" is too short for ${curve.nist ?? curve.name}`) : error;
  }
}

export function encodeJwk(key: EcKey, { type }: JwkRequest): Jwk | undefined {
  const { curve } = key.domain;
  if (curve.jwk === undefined) return undefined;
  const [x, y] = coordinates(curve, pointOf(key));
  const jwk = { kty: 'EC', crv: curve.jwk, x: bytes.encodeBase64Url(x), y: bytes.encodeBase64Url(y) };
  return type === 'public' ? jwk : { ...jwk, d: bytes.encodeBase64Url(scalarOf(key)) };
}
