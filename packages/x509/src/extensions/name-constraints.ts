import { bytes, checkOptions, type DerReader, type Limits, quote, Tag } from '@keyslot/core';
import { ipBytes, ipText } from '../names/address.js';
import { classify, encodeAltName, inAscii, isWellFormed } from '../names/alt-name-input.js';
import { type AltName, readAltName, TAG_NUMBERS } from '../names/alt-names.js';
import { explicit, implicit, invalid, listOf, type Node, sequence } from '../encoding/asn1.js';

// NameConstraints ::= SEQUENCE { permitted [0] OPTIONAL, excluded [1] OPTIONAL }, each a list of SEQUENCE { base GeneralName }
// RFC 5280 section 4.2.1.10

/** The names that a CA may certify. An `ip` is a range, as in `10.0.0.0/8`. */
export interface NameConstraints<Name = AltName> {
  readonly permitted?: readonly Name[];
  readonly excluded?: readonly Name[];
}

const SIDES = ['permitted', 'excluded'] as const;

function maskOf(prefix: number, length: number): Uint8Array {
  return bytes.fromBigInt(((1n << BigInt(prefix)) - 1n) << BigInt(length * 8 - prefix), length);
}

/** RFC 5280 wants a range in the style of CIDR, so a mask with a gap has no prefix. */
export function prefixOf(mask: Uint8Array): number | undefined {
  const prefix = bytes.toBigInt(mask).toString(2).replaceAll('0', '').length;
  return bytes.equal(mask, maskOf(prefix, mask.length)) ? prefix : undefined;
}

export function rangeText(range: Uint8Array): string {
  const [address, mask] = [range.subarray(0, range.length / 2), range.subarray(range.length / 2)];
  return `${ipText(address)}/${prefixOf(mask) ?? ipText(mask)}`;
}

function readSubtree(list: DerReader, limits: Limits): AltName {
  const fields = list.enter();
  if (fields.peek() !== Tag.implicit(TAG_NUMBERS.ip)) return readAltName(fields, limits);
  const range = fields.content();
  if (range.length !== 8 && range.length !== 32)
    fields.fail('a range of IP addresses has an impossible length');
  return { type: 'ip', value: rangeText(range) };
}

export function readNameConstraints(value: DerReader, limits: Limits): NameConstraints {
  const fields = value.enter();
  const sides = SIDES.flatMap((side, i) => {
    const names = fields.optional(Tag.explicit(i))?.list((list) => readSubtree(list, limits));
    return names ? [[side, names] as const] : [];
  });
  fields.end();
  return Object.fromEntries(sides);
}

function rangeBytes(text: string): Uint8Array {
  const [first = '', suffix, more] = text.split('/');
  const address = ipBytes(first) ?? new Uint8Array();
  const prefix =
    suffix === undefined ? address.length * 8 : /^\d{1,3}$/.test(suffix) ? Number(suffix) : Infinity;
  const mask = prefix <= address.length * 8 ? maskOf(prefix, address.length) : ipBytes(suffix ?? '');
  if (mask && prefixOf(mask) === undefined)
    throw invalid(`The mask of the constraint ${quote(text)} has a gap. Give a network, such as 10.0.0.0/8.`);
  const isNetwork =
    mask?.length === address.length && address.every((byte, i) => (byte & (mask[i] ?? 0)) === byte);
  if (address.length > 0 && isNetwork && more === undefined) return bytes.concat(address, mask);
  throw invalid(`The constraint ${quote(text)} is not a network, such as 10.0.0.0/8.`);
}

function baseOf(given: string | AltName): AltName {
  if (typeof given !== 'string') return given;
  return classify(ipBytes(given.replace(/\/.*/, '')) ? `IP:${given}` : given);
}

/** The given names, and the old ones of every other type, which would else be left with no constraint at all. */
export function replacedByType(
  old: NameConstraints | undefined,
  given: NameConstraints<string | AltName>,
): NameConstraints<string | AltName> {
  checkOptions(given, SIDES, 'nameConstraints', 'INVALID_ARGUMENT');
  const [permitted, excluded] = SIDES.map((side) => {
    const names = listOf(given[side], `nameConstraints.${side}`);
    // An empty list asks for none on that side.
    if (given[side]?.length === 0) return [];
    const types = names.map((name) => (baseOf(name) as AltName | null)?.type);
    return [...(old?.[side] ?? []).filter(({ type }) => !types.includes(type)), ...names];
  });
  return { permitted, excluded };
}

function encodeBase(given: string | AltName): Node {
  const name = baseOf(given);
  if (typeof (name as Partial<AltName> | null)?.value !== 'string') return encodeAltName(name);
  const { type, value } = name;
  if (type === 'ip') return implicit(TAG_NUMBERS.ip, rangeBytes(value));
  if (type !== 'dns' && type !== 'uri' && (type !== 'email' || value.includes('@')))
    return encodeAltName(name);
  const dot = value.startsWith('.') ? '.' : '';
  const host = inAscii({ type: 'dns', value: value.slice(dot.length) });
  // "DNS:" alone stands for every host name.
  if (value === '' ? given === '' : value.includes('*') || !isWellFormed(host))
    throw invalid(`The constraint ${quote(value)} is not a domain, such as example.com or .example.com.`);
  return implicit(TAG_NUMBERS[type], new TextEncoder().encode(dot + host.value));
}

/** Throws for a constraint that came encoded, and that would be refused as text. */
export function checkConstraints({ permitted = [], excluded = [] }: NameConstraints): void {
  for (const name of [...permitted, ...excluded]) {
    if (name.type === 'other' || name.type === 'directory') continue;
    if (/\P{ASCII}/u.test(name.value)) throw invalid(`The constraint ${quote(name.value)} is not in ASCII.`);
    encodeBase(name);
  }
}

export function encodeNameConstraints(given: NameConstraints<string | AltName>): Node {
  checkOptions(given, SIDES, 'nameConstraints', 'INVALID_ARGUMENT');
  const sides = SIDES.map((side, i) => {
    const subtrees = listOf(given[side], `nameConstraints.${side}`).map((name) =>
      sequence([encodeBase(name)]),
    );
    return subtrees.length > 0 && explicit(i, subtrees);
  });
  if (sides.some(Boolean)) return sequence(sides);
  throw invalid('nameConstraints must permit or exclude at least one name.');
}
