import { bytes, dssSignature, KeyslotError, primeGroup } from '@keyslot/core';

export type DsaGroup = Required<primeGroup.Group>;
export type CompleteKey = primeGroup.Pair<DsaGroup>;

/** A public key may leave its group to its issuer (RFC 3279 section 2.3.2). */
export type DsaKey = CompleteKey | { readonly group?: undefined; readonly x?: undefined; readonly y: bigint };

export function isMissingParameters(key: DsaKey): boolean {
  return key.group === undefined;
}

export function complete(key: DsaKey): CompleteKey {
  if (key.group) return key;
  const message =
    "Invalid key: this DSA key has no parameters of its own. Give it its issuer's, with key.withParameters(issuerKey).";
  throw new KeyslotError('INVALID_KEY', message);
}

export function publicValue(key: DsaKey): bigint {
  return key.group ? primeGroup.publicValue(key) : key.y;
}

export function bits({ group }: DsaKey): number {
  return group ? bytes.bitLength(group.p) : 0;
}

export function size({ group }: DsaKey): number {
  return group ? dssSignature.maxSize(bytes.bitLength(group.q)) : 0;
}

export function securityBits({ group }: DsaKey): number {
  return group ? primeGroup.securityBits(group, bytes.bitLength(group.q)) : 0;
}

export function samePublic(a: DsaKey, b: DsaKey): boolean {
  return publicValue(a) === publicValue(b);
}

export function sameGroup(a: DsaKey, b: DsaKey): boolean {
  return a.group && b.group ? primeGroup.sameGroup(a.group, b.group) : a.group === b.group;
}

export function copyGroup(to: DsaKey, from: DsaKey): DsaKey {
  return { group: complete(from).group, y: publicValue(to) };
}
