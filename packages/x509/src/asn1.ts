import { type AlgorithmIdentifier, der, DerReader, KeyslotError } from '@keyslot/core';
import {
  type AsnType,
  type BaseBlock,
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

/** Parses one primitive element. BER rules apply, because real certificates break DER's character sets. */
export function parsePrimitive(element: Uint8Array): AsnType | undefined {
  if (((element[0] ?? 0) & CONSTRUCTED) !== 0) return undefined;
  try {
    const { offset, result } = fromBER(element, { parseEmbedded: false });
    return offset === -1 ? undefined : result;
  } catch {
    // asn1js throws on some values, such as a bad time.
    return undefined;
  }
}

export function invalid(message: string): KeyslotError {
  return new KeyslotError('INVALID_ARGUMENT', message);
}
