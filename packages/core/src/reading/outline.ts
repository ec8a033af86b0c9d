import { decodeBer } from '../der/ber.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import type { Limits } from '../settings/limits.js';
import type { Shape } from '../text/block.js';

const MOST_FIELDS = 11;

function strictTags(bytes: Uint8Array): number[] {
  const fields = DerReader.sequence(bytes, 'data');
  const tags: number[] = [];
  for (let tag = fields.peek(); tag !== undefined && tags.length < MOST_FIELDS; tag = fields.peek()) {
    tags.push(tag);
    fields.skip();
  }
  return tags;
}

/** The tags of the fields in a SEQUENCE, and its DER if it came as BER. Anything else has no fields. */
export function outline(bytes: Uint8Array, limits: Limits): { tags: number[]; der: Uint8Array } {
  if (bytes[0] !== Tag.sequence) return { tags: [], der: bytes };
  return decodeBer(bytes, limits, (der) => ({ tags: strictTags(der), der }));
}

/** The element that `bytes` starts with, if only zeros follow it, as when a whole buffer was saved. */
export function withoutTrailingZeros(bytes: Uint8Array): Uint8Array | undefined {
  try {
    const element = new DerReader(bytes, 'data').element();
    return element.length < bytes.length && bytes.subarray(element.length).every((byte) => byte === 0)
      ? element
      : undefined;
  } catch {
    return undefined;
  }
}

/** BER may split a string into segments, which sets its constructed bit. */
function isString(tag: number | undefined, type: number): boolean {
  return tag === type || tag === (type | 0x20);
}

export function shapeOf(tags: readonly number[]): Shape {
  const [first, second, third] = tags;
  if (first === Tag.integer && second === Tag.sequence) {
    if (isString(third, Tag.octetString)) return 'pkcs8';
    return tags.length === 2 || (tags.length === 3 && third === Tag.sequence) ? 'pkcs12' : 'other';
  }
  if (first === Tag.oid && second === Tag.explicit(0)) return 'pkcs7';
  if (first !== Tag.sequence) return 'other';
  if (isString(second, Tag.bitString)) return 'spki';
  if (isString(second, Tag.octetString)) return 'encrypted';
  return second === Tag.sequence && third === Tag.bitString ? 'x509' : 'other';
}
