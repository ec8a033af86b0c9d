import { bytes, DerReader, enforceLimit, type Limits, Tag } from '@keyslot/core';
import { parseText } from '../encoding/asn1.js';
import { typeByOid } from './attribute-types.js';

/** One part of a distinguished name. */
export interface NameAttribute {
  /** OpenSSL's short name, such as `CN`, or else the OID. */
  readonly type: string;
  /** The text, unescaped. A value that is not text is `#` and its DER in hexadecimal. */
  readonly value: string;
}

interface StoredAttribute extends NameAttribute {
  readonly isText: boolean;
  readonly element: Uint8Array;
}

const utf8 = new TextEncoder();

function readAttribute(fields: DerReader): StoredAttribute {
  const type = typeByOid(fields.oid()).name;
  const element = fields.element();
  fields.end();
  const text = parseText(element);
  return { type, value: text ?? `#${bytes.toHex(element)}`, isText: text !== undefined, element };
}

// Name ::= SEQUENCE OF SET OF SEQUENCE { type OBJECT IDENTIFIER, value ANY }
// RFC 5280 section 4.1.2.4
function readName(encoded: Uint8Array, limits: Limits): StoredAttribute[][] {
  enforceLimit(limits, 'maxNameBytes', encoded.length, 'The length of a name');
  return DerReader.sequence(encoded, 'name', limits).list((parts) =>
    parts.enter(Tag.set).list((members) => readAttribute(members.enter())),
  );
}

/** RFC 4514 section 2.4. Invisible characters are escaped too, so that a name is safe to log. */
function escape(value: string): string {
  return value
    .replace(/["+,;<>\\]|^[ #]| $/g, '\\$&')
    .replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
      bytes.toHex(utf8.encode(character)).toUpperCase().replace(/../g, '\\$&'),
    );
}

/** As RFC 4514 writes it: most specific part first, which is the reverse of DER. */
export function nameText(encoded: Uint8Array, limits: Limits): string {
  // Section 2.4 writes the value of a type that has no name in hexadecimal.
  const attributeText = ({ type, value, isText, element }: StoredAttribute) =>
    `${type}=${isText && !/^\d/.test(type) ? escape(value) : `#${bytes.toHex(element).toUpperCase()}`}`;
  return readName(encoded, limits)
    .filter((part) => part.length > 0)
    .map((part) => part.map(attributeText).reverse().join('+'))
    .reverse()
    .join(',');
}

/** What makes a name unfit to sign. Software written in C ends a value at a NUL, and so would see another name. */
export function nameFlaw(encoded: Uint8Array, limits: Limits): string | undefined {
  const parts = readName(encoded, limits);
  if (parts.some((part) => part.length === 0)) return 'a part of the name is empty';
  for (const { type, value, isText } of parts.flat()) {
    if (isText && value.includes('\0')) return `the name's ${type} holds a NUL`;
    if (type === 'C' && !/^[A-Za-z]{2}$/.test(value)) return `the name's C is not a two-letter country code`;
  }
  return undefined;
}

/** Whether two names, as text, are the same. RFC 5280 section 7.1 ignores case and runs of spaces. */
export function comparableName(name: string): string {
  return name.toLowerCase().replace(/ +/g, ' ');
}

/** In the same order as `nameText`. */
export function nameAttributes(encoded: Uint8Array, limits: Limits): NameAttribute[] {
  return readName(encoded, limits)
    .flat()
    .reverse()
    .map(({ type, value }) => ({ type, value }));
}
