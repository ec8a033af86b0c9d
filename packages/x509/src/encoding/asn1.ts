import { type AlgorithmIdentifier, der, DerReader, KeyslotError } from '@keyslot/core';
import {
  type BaseBlock,
  BaseStringBlock,
  Constructed,
  fromBER,
  Integer,
  ObjectIdentifier,
  Primitive,
  Sequence,
  Set as AsnSet,
} from 'asn1js';

// Short names for the asn1js constructors that X.509 is built from.

export type Node = BaseBlock;
type Fields = readonly (Node | undefined | false)[];

const CONTEXT_CLASS = 3;
const CONSTRUCTED = 0x20;
// X.680 section 41. asn1js is shown nothing else, since it expands an OID or a number many times over.
const TEXT_TAGS = [0x0c, 0x12, 0x13, 0x14, 0x15, 0x16, 0x19, 0x1a, 0x1b, 0x1c, 0x1d, 0x1e];
const present = (fields: Fields) => fields.filter((field): field is Node => Boolean(field));

export const sequence = (fields: Fields): Node => new Sequence({ value: present(fields) });
export const set = (fields: Fields): Node => new AsnSet({ value: present(fields) });
export const integer = (value: bigint | number): Node => Integer.fromBigInt(value);

export function oid(value: string): Node {
  der.oid(value);
  return new ObjectIdentifier({ value, strict: true });
}

export function explicit(tagNumber: number, fields: Fields): Node {
  return new Constructed({ idBlock: { tagClass: CONTEXT_CLASS, tagNumber }, value: present(fields) });
}

export function implicit(tagNumber: number, content: Uint8Array): Node {
  return new Primitive({
    idBlock: { tagClass: CONTEXT_CLASS, tagNumber },
    valueHex: new Uint8Array(content),
  });
}

/** An element that is already DER, and must stay as it is. asn1js's RawData writes nothing when nested. */
export function raw(element: Uint8Array): Node {
  const tag = element[0] ?? 0;
  const valueHex = new Uint8Array(new DerReader(element, 'element').content());
  const node = new Primitive({ idBlock: { tagClass: (tag >> 6) + 1, tagNumber: tag & 0x1f }, valueHex });
  node.idBlock.isConstructed = (tag & CONSTRUCTED) !== 0;
  return node;
}

export function algorithm({ oid: identifier, parameters }: AlgorithmIdentifier): Node {
  return sequence([oid(identifier), parameters && raw(parameters)]);
}

export function encode(node: Node): Uint8Array {
  return new Uint8Array(node.toBER());
}

/** The text of a string element. BER rules apply, because real certificates break DER's character sets. */
export function parseText(element: Uint8Array): string | undefined {
  if (!TEXT_TAGS.includes(element[0] ?? 0)) return undefined;
  try {
    const { offset, result } = fromBER(element, { parseEmbedded: false });
    return offset !== -1 && result instanceof BaseStringBlock ? result.getValue() : undefined;
  } catch {
    // asn1js throws on some values, such as a UniversalString beyond Unicode.
    return undefined;
  }
}

export function invalid(message: string): KeyslotError {
  return new KeyslotError('INVALID_ARGUMENT', message);
}

/** An option that is a list, or absent. */
export function listOf<T>(given: readonly T[] | undefined, name: string): readonly T[] {
  if (given === undefined || [given].every(Array.isArray)) return given ?? [];
  throw invalid(`${name} must be a list.`);
}
