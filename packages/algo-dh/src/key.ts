import { bytes, type KeyDetails, primeGroup } from '@keyslot/core';
import type { NamedGroup } from './groups.js';

export interface DhGroup extends primeGroup.Group {
  readonly named?: NamedGroup;
  /** PKCS#3: the bit length of private values. */
  readonly privateLength?: number;
  /** X9.42: (p - 1) / q. */
  readonly j?: bigint;
  /** X9.42: how the primes were generated. */
  readonly validation?: { readonly seed: Uint8Array; readonly counter: number };
}

export type DhKey = primeGroup.Pair<DhGroup>;

export function bits({ group }: DhKey): number {
  return bytes.bitLength(group.p);
}

export function size(key: DhKey): number {
  return Math.ceil(bits(key) / 8);
}

export function securityBits({ group }: DhKey): number {
  const { q } = group.named ?? group;
  const orderBits = q === undefined ? Infinity : bytes.bitLength(q);
  return primeGroup.securityBits(group, Math.min(orderBits, group.privateLength ?? Infinity));
}

export function details({ group }: DhKey): KeyDetails {
  return { group: group.named?.name };
}

export function sameGroup(a: DhKey, b: DhKey): boolean {
  return primeGroup.sameGroup(a.group, b.group);
}
