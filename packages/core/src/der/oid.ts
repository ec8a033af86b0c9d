import { equal, fromBigInt } from '../bytes/bytes.js';
import { KeyslotError, quote } from '../errors.js';
import { Tag } from './tags.js';

// X.690 section 8.19. Real input repeats a few dozen identifiers, so the answers are kept.
const CACHE_SIZE = 512;
const decoded = new Map<number, { der: Uint8Array; text: string }>();
const encoded = new Map<string, Uint8Array>();

function remember<K, V>(cache: Map<K, V>, key: K, value: V): V {
  if (cache.size >= CACHE_SIZE) cache.clear();
  cache.set(key, value);
  return value;
}

/** The numbers in base 128, each ended by a byte without its top bit. None starts with a zero. */
function numbersIn(content: Uint8Array): bigint[] | undefined {
  const numbers: bigint[] = [];
  let value = 0n;
  for (const byte of content) {
    if (value === 0n && byte === 0x80) return undefined;
    value = (value << 7n) | BigInt(byte & 0x7f);
    if (byte < 0x80) numbers.push(value);
    if (byte < 0x80) value = 0n;
  }
  return value === 0n ? numbers : undefined;
}

function base128(value: bigint): number[] {
  const digits = [Number(value & 0x7fn)];
  for (let rest = value >> 7n; rest > 0n; rest >>= 7n) digits.unshift(Number(rest & 0x7fn) | 0x80);
  return digits;
}

/** The dotted text of a whole OBJECT IDENTIFIER element, or `undefined` if it is not valid DER. */
export function decodeOid(der: Uint8Array): string | undefined {
  let hash = 0;
  for (let i = 0; i < der.length; i++) hash = (Math.imul(hash, 257) + (der[i] ?? 0)) & 0x3fffffff;
  const known = decoded.get(hash);
  if (known && equal(known.der, der)) return known.text;
  const [, length = 0] = der;
  const [first, ...others] = numbersIn(der.subarray(length > 0x7f ? 2 + (length & 0x7f) : 2)) ?? [];
  if (first === undefined || der[0] !== Tag.oid) return undefined;
  const root = first < 80n ? first / 40n : 2n;
  return remember(decoded, hash, {
    der: new Uint8Array(der),
    text: [root, first - 40n * root, ...others].join('.'),
  }).text;
}

export function assertOid(text: string): void {
  if (/^([01]\.[1-3]?\d|2\.(0|[1-9]\d*))(\.(0|[1-9]\d*))*$/.test(text)) return;
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    `${quote(text)} is not an object identifier, such as "1.3.101.112".`,
  );
}

/** The whole OBJECT IDENTIFIER element. The result is shared, so callers only copy from it. */
export function encodeOid(text: string): Uint8Array {
  const known = encoded.get(text);
  if (known) return known;
  assertOid(text);
  const [root = 0n, second = 0n, ...others] = text.split('.').map(BigInt);
  const content = [40n * root + second, ...others].flatMap(base128);
  const length = [...fromBigInt(BigInt(content.length))];
  return remember(
    encoded,
    text,
    Uint8Array.from([
      Tag.oid,
      ...(content.length > 0x7f ? [0x80 + length.length] : []),
      ...length,
      ...content,
    ]),
  );
}
