import { fromDER, ObjectIdentifier } from 'asn1js';
import { equal } from '../bytes/bytes.js';
import { KeyslotError, quote } from '../errors.js';

// asn1js does the conversions. Real input repeats a few dozen identifiers, so its answers are kept.
const CACHE_SIZE = 512;
const decoded = new Map<number, { der: Uint8Array; text: string }>();
const encoded = new Map<string, Uint8Array>();

function remember<K, V>(cache: Map<K, V>, key: K, value: V): V {
  if (cache.size >= CACHE_SIZE) cache.clear();
  cache.set(key, value);
  return value;
}

/** The dotted text of a whole OBJECT IDENTIFIER element, or `undefined` if it is not valid DER. */
export function decodeOid(der: Uint8Array): string | undefined {
  let hash = 0;
  for (let i = 0; i < der.length; i++) hash = (Math.imul(hash, 257) + (der[i] ?? 0)) & 0x3fffffff;
  const known = decoded.get(hash);
  if (known && equal(known.der, der)) return known.text;
  const { offset, result } = fromDER(der);
  if (offset === -1 || !(result instanceof ObjectIdentifier)) return undefined;
  return remember(decoded, hash, { der: new Uint8Array(der), text: result.getValue() }).text;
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
  return remember(encoded, text, new Uint8Array(new ObjectIdentifier({ value: text, strict: true }).toBER()));
}
