import { fromBigInt, trim } from '../bytes/bytes.js';
import { scratchLender } from '../bytes/scratch.js';
import { encodeOid } from './oid.js';
import { Tag } from './tags.js';

/** An element that has been described but not yet written. */
export interface Element {
  readonly tag: number;
  readonly length: number;
  readonly parts: readonly (Value | undefined)[];
}

/** Finished bytes, or an element. A tree is written once, so secrets leave no intermediate copies. */
export type Value = Uint8Array | Element;

const ZERO = Uint8Array.of(0);
const withScratch = scratchLender();

function isElement(value: Value): value is Element {
  return !ArrayBuffer.isView(value);
}

function extraLengthBytes(length: number): number {
  return length < 0x80 ? 0 : 4 - (Math.clz32(length) >> 3);
}

function sizeOf(value: Value): number {
  return isElement(value) ? 2 + extraLengthBytes(value.length) + value.length : value.length;
}

function writeInto(target: Uint8Array, start: number, value: Value): number {
  if (!isElement(value)) {
    target.set(value, start);
    return start + value.length;
  }
  let at = start;
  const extra = extraLengthBytes(value.length);
  target[at++] = value.tag;
  target[at++] = extra === 0 ? value.length : 0x80 | extra;
  for (let shift = extra * 8 - 8; shift >= 0; shift -= 8) target[at++] = value.length >>> shift;
  for (const part of value.parts) if (part) at = writeInto(target, at, part);
  return at;
}

/** Writes a value into a new array. */
export function encode(value: Value): Uint8Array {
  const bytes = new Uint8Array(sizeOf(value));
  writeInto(bytes, 0, value);
  return bytes;
}

/** Lets `use` see the written value, in memory that is zeroed afterwards. */
export function withEncoded<T>(value: Value, use: (bytes: Uint8Array) => T): T {
  return withScratch(sizeOf(value), (bytes) => {
    writeInto(bytes, 0, value);
    return use(bytes);
  });
}

/** An element with any tag. An undefined part is an OPTIONAL field that is left out. */
export function element(tag: number, parts: readonly (Value | undefined)[]): Element {
  let length = 0;
  for (const part of parts) if (part) length += sizeOf(part);
  return { tag, length, parts };
}

/** A SEQUENCE. An undefined field is left out. */
export function sequence(...fields: (Value | undefined)[]): Element {
  return element(Tag.sequence, fields);
}

/** A non-negative INTEGER, from a number or from big-endian bytes. */
export function integer(value: Uint8Array | bigint | number): Element {
  if (typeof value === 'number' && value < 0x80) return element(Tag.integer, [Uint8Array.of(value)]);
  const digits = typeof value === 'object' ? trim(value) : fromBigInt(BigInt(value));
  return element(Tag.integer, (digits[0] ?? 0x80) > 0x7f ? [ZERO, digits] : [digits]);
}

/** An OCTET STRING. */
export function octetString(content: Value): Element {
  return element(Tag.octetString, [content]);
}

/** A BIT STRING of whole bytes. */
export function bitString(content: Value): Element {
  return element(Tag.bitString, [ZERO, content]);
}

/** `[number] EXPLICIT`. */
export function explicit(number: number, content: Value): Element {
  return element(Tag.explicit(number), [content]);
}

/** An OBJECT IDENTIFIER, from its dotted form. */
export function oid(text: string): Value {
  return encodeOid(text).slice();
}

/** The NULL element. */
export const NULL: Element = Object.freeze(element(Tag.null, []));

/** An AlgorithmIdentifier (RFC 5280 section 4.1.1.2). */
export function algorithm(identifier: string, parameters?: Value): Element {
  return sequence(oid(identifier), parameters);
}
