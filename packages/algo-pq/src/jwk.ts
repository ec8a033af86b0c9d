import { bytes, type Jwk, jwkBytes, type JwkRequest, type SlotTypes } from '@keyslot/core';
import { type PqKey, privateKey, publicKey, publicOf, seedOf, unreadable, withPublicKey } from './key.js';
import type { Variant } from './variants.js';

// The "AKP" key type of ML-DSA for JOSE and COSE. Its private value is the seed.

export function decodeJwk(
  variant: Variant,
  jwk: Readonly<Record<string, unknown>>,
): ReturnType<SlotTypes<PqKey>['jwkDecode']> {
  if (jwk.kty !== 'AKP' || jwk.alg !== variant.name) return undefined;
  const half = publicKey(variant, jwkBytes(jwk, 'pub'));
  if (jwk.priv === undefined) return { type: 'public', key: half };
  const key = privateKey(variant, jwkBytes(jwk, 'priv'));
  if (!key.seed) throw unreadable('the JWK\'s "priv" is not a seed');
  return { type: 'private', key: withPublicKey(key, publicOf(half)) };
}

export function encodeJwk(key: PqKey, { type }: JwkRequest): Jwk {
  const jwk = { kty: 'AKP', alg: key.variant.name, pub: bytes.encodeBase64Url(publicOf(key)) };
  return type === 'public' ? jwk : { ...jwk, priv: bytes.encodeBase64Url(seedOf(key)) };
}
