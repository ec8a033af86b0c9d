import { bytes, deferCheck, ensureValid, primeGroup, type Services } from '@keyslot/core';
import { complete, type DsaKey } from './key.js';

/** With any other q, OpenSSL cuts the digest otherwise than FIPS 186 does, and makes signatures that nobody verifies. */
export function checkOrderLength(key: DsaKey): void {
  const length = bytes.bitLength(complete(key).group.q);
  ensureValid(length % 8 === 0, `the subgroup order q has ${length} bits, which is not whole bytes`);
}

export function checkParameters(key: DsaKey, services: Services): void {
  primeGroup.checkGroup(complete(key).group, services);
  checkOrderLength(key);
}

export function checkPublic(key: DsaKey, services: Services): void {
  deferCheck(services, primeGroup.checkingPublic(complete(key)));
}

export function checkPrivate(key: DsaKey, services: Services): void {
  deferCheck(services, primeGroup.checkingPrivate(complete(key)));
}

/** Three bare numbers could also be X9.42 parameters, which come in another order. */
export function isPlausible(key: DsaKey): boolean {
  return key.x !== undefined || primeGroup.hasPlausibleOrder(complete(key).group);
}
