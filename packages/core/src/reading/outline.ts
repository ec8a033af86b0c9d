import { toHex } from '../bytes/bytes.js';
import { decodeBer, lengthOfFirst } from '../der/ber.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import type { Limits } from '../settings/limits.js';
import type { Shape } from '../text/block.js';
import { FORMAT_HINTS } from '../text/format-hints.js';
import { isStray } from '../text/key-signs.js';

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

/** The element that `bytes` starts with, if only stray bytes follow it, as when a whole buffer was saved. */
export function withoutStrayBytes(bytes: Uint8Array, limits: Limits): Uint8Array | undefined {
  try {
    const length =
      bytes[1] === 0x80 ? lengthOfFirst(bytes, limits) : new DerReader(bytes, 'data').element().length;
    return length && length < bytes.length && isStray(bytes.subarray(length))
      ? bytes.subarray(0, length)
      : undefined;
  } catch {
    return undefined;
  }
}

/** The tags inside the first field, in hexadecimal. */
export function bodyTags(bytes: Uint8Array): string {
  try {
    return toHex(Uint8Array.from(strictTags(DerReader.sequence(bytes, 'data').element())));
  } catch {
    return '';
  }
}

/** BER may split a string into segments, which sets its constructed bit. */
function isString(tag: number | undefined, type: number): boolean {
  return tag === type || tag === (type | 0x20);
}

export function shapeOf(tags: readonly number[]): Shape {
  const [first, second, third] = tags;
  if (first === Tag.integer && second === Tag.sequence && isString(third, Tag.octetString)) return 'pkcs8';
  if (first === Tag.sequence && isString(second, Tag.bitString)) return 'spki';
  if (first === Tag.sequence && second === Tag.sequence && third === Tag.bitString) return 'x509';
  const hex = toHex(Uint8Array.from(tags));
  return FORMAT_HINTS.find(({ fields, shape }) => shape && fields?.test(hex))?.shape ?? 'other';
}

/** What an entry of some shape is, even if it cannot be read. */
export function kindOfShape(shape: Shape): 'public' | 'private' | undefined {
  if (shape === 'spki') return 'public';
  return shape === 'pkcs8' || FORMAT_HINTS.some((hint) => hint.shape === shape && hint.isPrivate)
    ? 'private'
    : undefined;
}
