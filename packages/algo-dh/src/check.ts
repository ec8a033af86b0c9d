import { arithmetic, bytes, ensureValid, primeGroup, type Services } from '@keyslot/core';
import { bits, type DhGroup, type DhKey } from './key.js';

const USUAL_RSA_EXPONENT = 65537n;

/** PKCS#3 states no order. Modulo a safe prime, g generates either the squares or everything. */
function withOrder(group: DhGroup): primeGroup.Group {
  const { p, g, q, named } = group;
  if (named ?? q !== undefined) return named ?? group;
  return arithmetic.modPow(g, p / 2n, p) === 1n ? { p, g, q: p / 2n } : group;
}

export function checkParameters(key: DhKey, services: Services): void {
  const { p, q, j, named, privateLength = 0 } = key.group;
  if (!named) primeGroup.checkGroup(key.group, services);
  if (!named && q === undefined) {
    arithmetic.ensurePrime(p / 2n, 'p is not a safe prime, and no subgroup order q is given', services);
  }
  ensureValid(j === undefined || j * (q ?? 0n) === p - 1n, 'the cofactor j is not (p - 1) / q');
  ensureValid(privateLength <= bits(key), 'the private value length is longer than p');
}

export function checkPublic(key: DhKey): void {
  primeGroup.checkPublicValue(withOrder(key.group), primeGroup.publicValue(key));
}

export function checkPrivate(key: DhKey): void {
  const { named, privateLength = Infinity } = key.group;
  primeGroup.checkPrivateValue({ ...key, group: named ?? key.group });
  ensureValid(
    bytes.bitLength(primeGroup.privateValue(key)) <= privateLength,
    'the private value x is longer than the parameters allow',
  );
}

/** Two bare numbers could also be an RSA public key, and three could be DSA parameters in another order. */
export function isPlausible({ group }: DhKey): boolean {
  if (group.q !== undefined) return primeGroup.hasPlausibleOrder(group);
  return group.named !== undefined || (group.g !== USUAL_RSA_EXPONENT && arithmetic.looksPrime(group.p));
}
