import { DerReader, type Limits, quote, Tag } from '@keyslot/core';
import { hostOf, ipBytes } from './address.js';
import { type AltName, readAltName, TAG_NUMBERS } from './alt-names.js';
import { encode, explicit, implicit, invalid, type Node, oid, sequence } from '../encoding/asn1.js';
import { encodeName } from './name-input.js';
import { nameFlaw } from './name.js';

// RFC 1123 section 2.1, and the underscore that service names have.
const LABEL = /^(?!-)[\w-]{1,63}(?<!-)$/;
const LONGEST_HOST = 253;
// RFC 5321 section 4.1.2.
const LOCAL_PART = /^(?:[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*|"(?:[ !#-[\]-~]|\\[ -~])+")$/;
// RFC 3986 section 3: the scheme, the host if there is an authority, and the rest.
const URI =
  /^[a-z][a-z\d+.-]*:(?:\/\/(?:[^/?#@[\]]*@)?(\[[^\]]*\]|[^/?#:]*)(?::\d{0,5})?(?=[/?#]|$)|(?!\/\/|$))[^#[\]]*(?:#[^#[\]]*)?$/i;
const NOT_IN_URI = /[^\w.~:/?#[\]@!$&'()*+,;=%-]|%(?![\da-f]{2})/i;

const DESCRIPTIONS: Readonly<Record<string, string>> = {
  dns: 'a host name, which may start with "*."',
  ip: 'an IP address',
  email: 'an e-mail address in ASCII',
  uri: 'an absolute URI, such as https://example.com/',
};

export function isHost(text: string): boolean {
  return (
    text.length <= LONGEST_HOST &&
    text.split('.').every((label) => LABEL.test(label)) &&
    !/(?:^|\.)\d+$/.test(text)
  );
}

const parseUri = (text: string) => (NOT_IN_URI.test(text) ? null : URI.exec(text));

export function hostOfUri(text: string): string | undefined {
  return parseUri(text)?.[1];
}

function isUri(text: string): boolean {
  const match = parseUri(text);
  const host = match?.[1];
  if (host === undefined) return match !== null;
  return host.startsWith('[')
    ? ipBytes(host.slice(1, -1))?.length === 16
    : isHost(host) || ipBytes(host) !== undefined;
}

/** RFC 5280 section 4.2.1.6. */
export function isWellFormed({ type, value }: AltName): boolean {
  if (type === 'dns') return isHost(value.replace(/^\*\./, ''));
  if (type === 'uri') return isUri(value);
  if (type === 'ip') return ipBytes(value) !== undefined;
  const at = value.lastIndexOf('@');
  return type !== 'email' || (at > 0 && LOCAL_PART.test(value.slice(0, at)) && isHost(value.slice(at + 1)));
}

/** Takes OpenSSL's prefixes, and otherwise goes by the look of the name. */
export function classify(text: string): AltName {
  const [, prefix, value = text] = /^(dns|ip|email|uri|dirname):(.*)$/is.exec(text) ?? [];
  if (prefix?.toLowerCase() === 'dirname') return { type: 'directory', value };
  if (prefix !== undefined) return { type: prefix.toLowerCase() as AltName['type'], value: value.trim() };
  if (ipBytes(text)) return { type: 'ip', value };
  if (/^[a-z][\w+.-]*:\/\//i.test(text)) return { type: 'uri', value };
  if (!/^[a-z]+:/i.test(text)) return { type: text.includes('@') ? 'email' : 'dns', value };
  throw invalid(
    `The name ${quote(text)} has an unknown prefix. Use DNS:, IP:, email:, URI: or dirName:, or give a raw extension.`,
  );
}

/** A Unicode host name is written in punycode. */
export function inAscii({ type, value }: AltName): AltName {
  return { type, value: type === 'dns' && /\P{ASCII}/u.test(value) ? (hostOf(value) ?? value) : value };
}

export function encodeAltName(given: string | AltName): Node {
  if (typeof given !== 'string' && typeof (given as Partial<AltName> | null)?.value !== 'string')
    throw invalid('An alternative name must be text, or { type, value }.');
  const name = inAscii(typeof given === 'string' ? classify(given) : given);
  const { type, value } = name;
  if (type === 'directory') return explicit(TAG_NUMBERS.directory, [encodeName(value)]);
  if (type === 'oid') return implicit(TAG_NUMBERS.oid, new DerReader(encode(oid(value)), 'name').content());
  if (type === 'other' || !Object.hasOwn(DESCRIPTIONS, type))
    throw invalid(`An alternative name of type ${quote(type)} can only be given in a raw extension.`);
  if (!isWellFormed(name))
    throw invalid(`The alternative name ${quote(value)} is not ${DESCRIPTIONS[type] ?? ''}.`);
  return implicit(
    TAG_NUMBERS[type],
    (type === 'ip' ? ipBytes(value) : undefined) ?? new TextEncoder().encode(value),
  );
}

export function encodeAltNames(names: readonly (string | AltName)[]): Node {
  return sequence(names.map(encodeAltName));
}

// OtherName ::= [0] SEQUENCE { type-id OID, value [0] EXPLICIT ANY }
function checkOtherName(reader: DerReader): void {
  const fields = reader.enter(Tag.explicit(0));
  fields.oid();
  const value = fields.enter(Tag.explicit(0));
  value.skip();
  value.end();
  fields.end();
}

function flawOf(element: Uint8Array, limits: Limits): string | undefined {
  const reader = () => new DerReader(element, 'alternative name', limits);
  const name = readAltName(reader(), limits);
  const content = reader().content();
  if (name.type === 'other') checkOtherName(reader());
  if (name.type === 'directory') return nameFlaw(content, limits);
  const isSound = name.type === 'ip' ? content.length === 4 || content.length === 16 : isWellFormed(name);
  // Decoding drops a byte-order mark, which no ASCII name has.
  const isAscii = !['dns', 'email', 'uri'].includes(name.type) || content.every((byte) => byte < 0x80);
  return isSound && isAscii
    ? undefined
    : `the alternative name ${quote(name.value)} is not ${DESCRIPTIONS[name.type] ?? ''}`;
}

/** What is wrong with a list of names that came encoded, as a request's does. */
export function altNamesFlaw(encoded: Uint8Array, limits: Limits): string | undefined {
  const flaws = DerReader.sequence(encoded, 'list of alternative names', limits).list((names) =>
    flawOf(names.element(), limits),
  );
  return flaws.length === 0 ? 'the list of alternative names is empty' : flaws.find(Boolean);
}
