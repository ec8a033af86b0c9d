import { der, DerReader, type Limits, Tag } from '@keyslot/core';
import { type GeneralName, readGeneralName } from '../names/general-name.js';
import { prefixOf } from './name-constraints.js';

// The extensions that steer path validation, in the form that it needs.

export interface Subtree {
  readonly base: GeneralName;
  /** It has a minimum or maximum, or a mask with a gap, which RFC 5280 gives no meaning. */
  readonly isOdd: boolean;
}

export interface Subtrees {
  readonly permitted: readonly Subtree[];
  readonly excluded: readonly Subtree[];
}

function nonEmptyList<T>(list: DerReader, readOne: (list: DerReader) => T): T[] {
  return list.peek() === undefined ? list.fail('a list is empty') : list.list(readOne);
}

function optionalCount(fields: DerReader, tagNumber: number): number | undefined {
  if (fields.peek() !== Tag.implicit(tagNumber)) return undefined;
  return new DerReader(der.encode(der.element(Tag.integer, [fields.content()])), 'count').smallInteger();
}

// GeneralSubtree ::= SEQUENCE { base GeneralName, minimum [0] DEFAULT 0, maximum [1] OPTIONAL }
function readSubtree(list: DerReader, limits: Limits): Subtree {
  const fields = list.enter();
  const base = readGeneralName(fields, limits);
  const { length } = base.content;
  const isOddRange =
    base.form === 'ip' &&
    ((length !== 8 && length !== 32) || prefixOf(base.content.subarray(length / 2)) === undefined);
  return { base, isOdd: isOddRange || (optionalCount(fields, 0) ?? 0) > 0 || fields.peek() !== undefined };
}

/** RFC 5280 section 4.2.1.10. */
export function readSubtrees(value: DerReader, limits: Limits): Subtrees {
  const fields = value.enter();
  const [permitted = [], excluded = []] = [0, 1].map((number) => {
    const side = fields.optional(Tag.explicit(number));
    return side && nonEmptyList(side, (list) => readSubtree(list, limits));
  });
  fields.end();
  return { permitted, excluded };
}

/** RFC 5280 section 4.2.1.4. The qualifiers play no part in a verdict. */
export function readPolicyIds(value: DerReader): string[] {
  return value.enter().list((list) => list.enter().oid());
}

/** RFC 5280 section 4.2.1.5: for each of the issuer's policies, those of the subject that stand for it. */
export function readPolicyMappings(value: DerReader): Map<string, string[]> {
  const mappings = new Map<string, string[]>();
  nonEmptyList(value.enter(), (list) => {
    const pair = list.enter();
    const [from, to] = [pair.oid(), pair.oid()];
    pair.end();
    if (!mappings.get(from)?.push(to)) mappings.set(from, [to]);
  });
  return mappings;
}

/** RFC 5280 section 4.2.1.11. Each is the number of certificates after which it holds. */
export function readPolicyConstraints(value: DerReader): {
  requireExplicit?: number;
  inhibitMapping?: number;
} {
  const fields = value.enter();
  const constraints = { requireExplicit: optionalCount(fields, 0), inhibitMapping: optionalCount(fields, 1) };
  fields.end();
  return constraints;
}
