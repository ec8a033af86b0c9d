import { hasCode } from '../errors.js';
import { DerReader } from './reader.js';
import { Tag } from './tags.js';

/** The length that an element's header gives it, with that header. One of 16 MiB or more gives 0. */
export function statedLength(element: Uint8Array): number {
  const first = element[1] ?? 0;
  const size = first > 0x7f ? first & 0x7f : 0;
  const length =
    size === 0 ? first & 0x7f : element.subarray(2, 2 + size).reduce((sum, byte) => sum * 256 + byte, 0);
  return size > 3 ? 0 : 2 + size + length;
}

/** The whole SEQUENCEs that `bytes` starts with, up to one more than `most`, and what is left. */
export function splitDer(bytes: Uint8Array, most: number): { elements: Uint8Array[]; rest: Uint8Array } {
  const elements: Uint8Array[] = [];
  const reader = new DerReader(bytes, 'data');
  let length = 0;
  try {
    while (reader.peek() === Tag.sequence && elements.length <= most) {
      const element = reader.element();
      elements.push(element);
      length += element.length;
    }
  } catch (error) {
    if (!hasCode(error, 'MALFORMED')) throw error;
  }
  return { elements, rest: bytes.subarray(length) };
}
