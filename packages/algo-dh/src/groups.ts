import type { primeGroup } from '@keyslot/core';
import { KNOWN_GROUPS } from './known-groups.js';

export interface NamedGroup extends Required<primeGroup.Group> {
  readonly name: string;
}

let groups: readonly NamedGroup[] | undefined;

function number(hex: string): bigint {
  return BigInt(`0x${hex.replace(/\s/g, '')}`);
}

/** A group with no `q` in the table has a safe prime and the generator 2. */
export function namedGroups(): readonly NamedGroup[] {
  return (groups ??= KNOWN_GROUPS.map(({ name, p, g = '2', q }) => ({
    name,
    p: number(p),
    g: number(g),
    q: q === undefined ? number(p) / 2n : number(q),
  })));
}

export function identifyGroup({ p, g, q }: primeGroup.Group): NamedGroup | undefined {
  return namedGroups().find((known) => known.p === p && known.g === g && known.q === (q ?? known.q));
}
