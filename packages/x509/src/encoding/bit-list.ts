import { bytes, checkChoice, der, type DerReader, Tag } from '@keyslot/core';
import { type Node, raw } from './asn1.js';

// A BIT STRING whose bits, at most 16, have names.

export function readBitList<Name>(
  reader: DerReader,
  names: readonly Name[],
  tag: number = Tag.bitString,
): Name[] {
  const [unused = 8, first, second] = reader.content(tag).subarray(0, 3);
  if (unused > 7) reader.fail('its count of unused bits is impossible');
  const bits =
    (((first ?? 0) << 8) | (second ?? 0)) & (0xffff << (second === undefined ? unused + 8 : unused));
  return names.filter((_, position) => bits & (0x8000 >> position));
}

/** DER drops the trailing zeros (X.690 section 11.2.2). */
export function encodeBitList<Name extends string>(
  given: readonly Name[],
  names: readonly Name[],
  what: string,
  tag: number = Tag.bitString,
): Node {
  const positions = given.map((name) => names.indexOf(checkChoice(name, names, what) ?? name));
  const last = Math.max(...positions);
  const flags = positions.reduce((all, position) => all | (0x8000 >> position), 0);
  const content = bytes.fromBigInt(BigInt(flags), 2).slice(0, (last >> 3) + 1);
  return raw(der.encode(der.element(tag, [Uint8Array.of(7 - (last % 8)), content])));
}
