import { primeGroup, type Services } from '@keyslot/core';
import { complete, type DsaKey, publicValue } from './key.js';

export function checkParameters(key: DsaKey, services: Services): void {
  primeGroup.checkGroup(complete(key).group, services);
}

export function checkPublic(key: DsaKey): void {
  primeGroup.checkPublicValue(complete(key).group, publicValue(key));
}

export function checkPrivate(key: DsaKey): void {
  primeGroup.checkPrivateValue(complete(key));
}

/** Three bare numbers could also be X9.42 parameters, which come in another order. */
export function isPlausible(key: DsaKey): boolean {
  return key.x !== undefined || primeGroup.hasPlausibleOrder(complete(key).group);
}
