import { bytes, der, DerReader, enforceLimit, type Limits, Tag } from '@keyslot/core';
import { ipText } from './address.js';
import { nameText } from './name.js';

/** A subject alternative name. The value of `other` is its DER in hexadecimal. */
export interface AltName {
  readonly type: 'dns' | 'ip' | 'email' | 'uri' | 'directory' | 'oid' | 'other';
  readonly value: string;
}

// GeneralName's alternatives (RFC 5280 section 4.2.1.6).
export const TAG_NUMBERS = { email: 1, dns: 2, directory: 4, uri: 6, ip: 7, oid: 8 } as const;
const TEXT_TYPES = ['email', 'dns', 'uri'] as const;

export function readAltName(list: DerReader, limits: Limits): AltName {
  const tag = list.peek();
  const element = list.element();
  enforceLimit(limits, 'maxNameBytes', element.length, 'The length of an alternative name');
  const content = new DerReader(element, 'alternative name').content();
  const type = TEXT_TYPES.find((candidate) => tag === Tag.implicit(TAG_NUMBERS[candidate]));
  if (type) return { type, value: new TextDecoder().decode(content) };
  if (tag === Tag.implicit(TAG_NUMBERS.ip)) return { type: 'ip', value: ipText(content) };
  if (tag === Tag.explicit(TAG_NUMBERS.directory))
    return { type: 'directory', value: nameText(content, limits) };
  if (tag !== Tag.implicit(TAG_NUMBERS.oid)) return { type: 'other', value: bytes.toHex(element) };
  return {
    type: 'oid',
    value: new DerReader(der.encode(der.element(Tag.oid, [content])), 'alternative name', limits).oid(),
  };
}

export function readAltNames(encoded: Uint8Array, limits: Limits): AltName[] {
  return DerReader.sequence(encoded, 'list of alternative names', limits).list((names) =>
    readAltName(names, limits),
  );
}
