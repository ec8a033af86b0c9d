import type { Repair } from '../warnings.js';

type Encoding = 'windows-1252' | 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

// Longest first: UTF-32LE's mark starts with UTF-16LE's.
const BYTE_ORDER_MARKS: readonly [Encoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
const SAMPLE_LENGTH = 16;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true, fatal: true });

function isControl(byte: number): boolean {
  return byte < 0x09;
}

/** UTF-16 without a mark shows as ASCII with a zero in every other byte. */
function unmarkedUtf16(bytes: Uint8Array): Encoding | undefined {
  if (bytes[0] !== 0 && bytes[1] !== 0) return undefined;
  const zeroAt = bytes[0] === 0 ? 0 : 1;
  const alternates = bytes
    .subarray(0, SAMPLE_LENGTH)
    .every((byte, i) => (i % 2 === zeroAt ? byte === 0 : !isControl(byte)));
  return alternates ? (zeroAt === 0 ? 'utf-16be' : 'utf-16le') : undefined;
}

function decode(bytes: Uint8Array, encoding: Encoding): string {
  if (encoding !== 'utf-32le' && encoding !== 'utf-32be') return new TextDecoder(encoding).decode(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = new Uint16Array(bytes.length >> 1);
  let length = 0;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = view.getUint32(at, encoding === 'utf-32le');
    const character = String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
    for (let i = 0; i < character.length; i++) units[length++] = character.charCodeAt(i);
  }
  return new TextDecoder('utf-16le').decode(units.subarray(0, length));
}

function markOf(bytes: Uint8Array): (typeof BYTE_ORDER_MARKS)[number] | undefined {
  return BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, i) => bytes[i] === byte));
}

/** DER always has a small tag or a long-form length near its start, and text has neither. */
export function isBinary(bytes: Uint8Array): boolean {
  if (bytes[0] === 0x30 && ((bytes[1] ?? 0) & 0xf8) === 0x80) return true;
  return bytes.subarray(0, SAMPLE_LENGTH).some(isControl) && !markOf(bytes) && !unmarkedUtf16(bytes);
}

/** Decodes text as editors save it. There is an `encoding` only if it is not plain UTF-8; `windows-1252` is a guess. */
export function decodeText(bytes: Uint8Array): { text: string; encoding?: string } {
  const [marked, mark] = markOf(bytes) ?? [];
  const encoding = marked ?? unmarkedUtf16(bytes);
  if (encoding !== undefined) return { text: decode(bytes.subarray(mark?.length ?? 0), encoding), encoding };
  try {
    return { text: utf8.decode(bytes) };
  } catch {
    // Key data is ASCII, so the guess can only affect comments.
    return { text: decode(bytes, 'windows-1252'), encoding: 'windows-1252' };
  }
}

/** Each byte as the character of that number, for patterns to match. */
export function latin1(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 4096)
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + 4096)) as string;
  return text;
}

/** A string that was read from a file with the wrong encoding keeps the file's mark, or its zeros. */
export function withoutDecodingTraces(text: string, repair: Repair): string {
  const isUtf16 = /^(\ufffd\ufffd|\xff\xfe|\xfe\xff)?\0?[^\0]\0[^\0]\0/.test(text);
  const restored = (isUtf16 ? text.replaceAll('\0', '') : text).replace(
    /^(\ufeff|\xef\xbb\xbf|\ufffd\ufffd|\xff\xfe|\xfe\xff)/,
    '',
  );
  if (restored !== text) repair('encoding', isUtf16 ? 'it is saved as UTF-16' : 'it has a byte-order mark');
  return restored;
}
