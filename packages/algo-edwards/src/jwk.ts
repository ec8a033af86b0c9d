import { bytes, type Jwk, jwkBytes, type JwkRequest, type Services, type SlotTypes } from '@keyslot/core';
import { checkPrivate } from './check.js';
import { type EdwardsKey, pointOf, privateKey, publicKey, secretOf } from './key.js';
import type { Variant } from './variants.js';

/** RFC 8037 section 2. */
export function decodeJwk(
  variant: Variant,
  jwk: Readonly<Record<string, unknown>>,
  services: Services,
): ReturnType<SlotTypes<EdwardsKey>['jwkDecode']> {
  if (jwk.kty !== 'OKP' || jwk.crv !== variant.name) return undefined;
  const half = publicKey(variant, jwkBytes(jwk, 'x'));
  if (jwk.d === undefined) return { type: 'public', key: half };
  const key = { ...privateKey(variant, jwkBytes(jwk, 'd'), services), point: half.point };
  checkPrivate(key);
  return { type: 'private', key };
}

export function encodeJwk(key: EdwardsKey, { type }: JwkRequest): Jwk {
  const jwk = { kty: 'OKP', crv: key.variant.name, x: bytes.encodeBase64Url(pointOf(key)) };
  return type === 'public' ? jwk : { ...jwk, d: bytes.encodeBase64Url(secretOf(key)) };
}
