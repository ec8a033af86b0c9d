import {
  arithmetic,
  bytes,
  deferCheck,
  ensureValid,
  primeGroup,
  type Services,
  type tasks,
} from '@keyslot/core';
import { bits, type DhGroup, type DhKey } from './key.js';

const USUAL_RSA_EXPONENT = 65537n;

/** PKCS#3 states no order. Modulo a safe prime, g generates either the squares or everything. */
function* withOrder(group: DhGroup): tasks.Task<primeGroup.Group> {
  const { p, g, q, named } = group;
  if (named ?? q !== undefined) return named ?? group;
  return (yield* arithmetic.powering(g, p / 2n, p)) === 1n ? { p, g, q: p / 2n } : group;
}

/** Twice the strength of the smallest usual groups. OpenSSL states less only for a p below 1024 bits. */
function fewestPrivateBits(key: DhKey): number {
  return bits(key) < 1024 ? 112 : 160;
}

export function checkParameters(key: DhKey, services: Services): void {
  const { p, q, j, named, privateLength = bits(key) } = key.group;
  if (!named) primeGroup.checkGroup(key.group, services);
  if (!named && q === undefined) {
    arithmetic.ensurePrime(p / 2n, 'p is not a safe prime, and no subgroup order q is given', services);
  }
  ensureValid(j === undefined || j * (q ?? 0n) === p - 1n, 'the cofactor j is not (p - 1) / q');
  ensureValid(privateLength <= bits(key), 'the private value length is longer than p');
  ensureValid(
    privateLength >= fewestPrivateBits(key),
    `its private values have only ${privateLength} bits, and can be guessed`,
  );
}

export function checkPublic(key: DhKey, services: Services): void {
  deferCheck(services, checkingPublic(key));
}

export function checkPrivate(key: DhKey, services: Services): void {
  deferCheck(services, checkingPrivate(key));
}

function* checkingPublic(key: DhKey): tasks.Task<void> {
  yield* primeGroup.checkingPublic(key, yield* withOrder(key.group));
}

function* checkingPrivate(key: DhKey): tasks.Task<void> {
  const { named, privateLength } = key.group;
  yield* primeGroup.checkingPrivate({ ...key, group: yield* withOrder(key.group) });
  if (privateLength === undefined) return;
  const length = bytes.bitLength(primeGroup.privateValue(key));
  ensureValid(length <= privateLength, 'the private value x is longer than the parameters allow');
  // PKCS#3 section 7.1 sets the top bit. In a named group OpenSSL follows SP 800-56A, which does not.
  ensureValid(
    named !== undefined || length === privateLength,
    'the private value x is shorter than the parameters require',
  );
}

/** Two bare numbers could also be an RSA public key, and three could be DSA parameters in another order. */
export function isPlausible({ group }: DhKey): boolean {
  if (group.q !== undefined) return primeGroup.hasPlausibleOrder(group);
  return group.named !== undefined || (group.g !== USUAL_RSA_EXPONENT && arithmetic.looksPrime(group.p));
}
