import { bytes, der, DerReader, enforceLimit, type Limits, quote, Tag } from '@keyslot/core';
import { encode, explicit, implicit, invalid, type Node, oid, sequence } from './asn1.js';
import { encodeName } from './name-input.js';
import { nameText } from './name.js';

/** A subject alternative name. The value of `other` is its DER in hexadecimal. */
export interface AltName {
  readonly type: 'dns' | 'ip' | 'email' | 'uri' | 'directory' | 'oid' | 'other';
  readonly value: string;
}

// GeneralName's alternatives (RFC 5280 section 4.2.1.6).
const TAG_NUMBERS = { email: 1, dns: 2, directory: 4, uri: 6, ip: 7, oid: 8 } as const;
const TEXT_TYPES = ['email', 'dns', 'uri'] as const;
const IPV4 = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/;

/** The URL parser validates and shortens IPv6 addresses, and turns Unicode host names into punycode. */
function hostOf(host: string): string | undefined {
  try {
    const url = new URL(`http://${host}`);
    return /^\[[\da-f:.]+\]$|^[^\s/\\:@?#%]+$/i.test(host) ? url.hostname : undefined;
  } catch {
    return undefined;
  }
}

function ipText(address: Uint8Array): string {
  if (address.length === 4) return address.join('.');
  const hex = bytes.toHex(address);
  return hostOf(`[${hex.replace(/.{4}(?!$)/g, '$&:')}]`)?.slice(1, -1) ?? hex;
}

function ipBytes(text: string): Uint8Array | undefined {
  if (IPV4.test(text)) return Uint8Array.from(text.split('.'), Number);
  const halves = hostOf(`[${text}]`)?.slice(1, -1).split('::');
  const [head, tail = ''] =
    halves?.map((half) =>
      half
        .split(':')
        .map((group) => group.padStart(4, '0'))
        .join(''),
    ) ?? [];
  return head === undefined
    ? undefined
    : bytes.fromBigInt(BigInt(`0x${head}${tail.padStart(32 - head.length, '0')}`), 16);
}

function readAltName(list: DerReader, limits: Limits): AltName {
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

/** Takes OpenSSL's prefixes, and otherwise goes by the look of the name. */
function classify(text: string): AltName {
  const [, prefix, value = text] = /^(dns|ip|email|uri):(.*)$/is.exec(text) ?? [];
  if (prefix !== undefined) return { type: prefix.toLowerCase() as AltName['type'], value: value.trim() };
  return {
    type: ipBytes(text) ? 'ip' : text.includes('://') ? 'uri' : text.includes('@') ? 'email' : 'dns',
    value,
  };
}

function contentOf({ type, value }: AltName): Uint8Array | undefined {
  if (type === 'ip') return ipBytes(value);
  if (type === 'oid') return new DerReader(encode(oid(value)), 'alternative name').content();
  const text = type === 'dns' && /\P{ASCII}/u.test(value) ? hostOf(value) : value;
  const pattern = type === 'dns' ? /^(?![\d.]+$)[\w*-]+(\.[\w*-]+)*$/ : /^[!-~]+$/;
  return text !== undefined && pattern.test(text) ? new TextEncoder().encode(text) : undefined;
}

function encodeAltName(given: string | AltName): Node {
  const name = typeof given === 'string' ? classify(given) : given;
  if (name.type === 'directory') return explicit(TAG_NUMBERS.directory, [encodeName(name.value)]);
  const content = Object.hasOwn(TAG_NUMBERS, name.type) ? contentOf(name) : undefined;
  if (content && name.type !== 'other') return implicit(TAG_NUMBERS[name.type], content);
  throw invalid(
    `${quote(name.value)} cannot be an alternative name of type ${name.type}. Give one host name, IP address, e-mail address or URI.`,
  );
}

export function encodeAltNames(names: readonly (string | AltName)[]): Node {
  return sequence(names.map(encodeAltName));
}
