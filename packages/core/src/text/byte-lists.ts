import { hexToBytes } from '@noble/hashes/utils.js';
import type { Span } from './spans.js';

// Bytes written out as numbers: hexadecimal digits, or an array in source code, a log or JSON.

/** Says whether the bytes at a span were something, and so whether the span is used up. */
export type Take = (bytes: Uint8Array, span: Span) => boolean;

const FEWEST_BYTES = 20;
// A number alone, or with its index as JSON gives a Uint8Array, or with a cast as Java, Kotlin and Rust have it.
const NUMBER = String.raw`(?:"\d{1,7}": ?|\(byte\) ?)?(?:(\\x|0[xX]|&H)([\da-fA-F]{1,2})|((?<!\w)-|)([\da-fA-F]{1,3}))(?:_?[ui]8|[uU]|\)?\.toU?Byte\(\))?(?![\da-zA-Z+/=]|": ?\d)`;
const JOINT = String.raw`(?:[\s,:"'+(]|-(?<=\w-)|\\\r?\n|\\[rn]|// .{0,128}\n|/\*[^*]{0,128}\*/){0,256}?`;
const FIRST_NUMBER = new RegExp(String.raw`(?:(?<![\w+/-])|(?=\\x))${NUMBER}(?=${JOINT}${NUMBER})`, 'g');
const NEXT_NUMBER = new RegExp(JOINT + NUMBER, 'y');
const FIRST_DIGITS = /(?:(?<![\w+/])(?:0x)?|\\x)([\da-f]{32,})(?![\w+/=])/gi;
// A very long line was not wrapped, and a short one was the last.
const MORE_DIGITS = /(?<![\da-f]{257})(?<=[\da-f]{32})(?:\s|\\[rn]){1,256}([\da-f]+)(?![\w+/=:.-])/iy;
const FIRST_GROUP = /(?<![\w+/])([\da-f]{4,30})(?= [\da-f]{4})/gi;
const NEXT_GROUP = /\s{1,64}([\da-f]{2,30})(?![\w+/=:])/iy;

function* run(text: string, first: RegExpExecArray, next: RegExp): Generator<RegExpExecArray> {
  for (let match: RegExpExecArray | null = first; match;) {
    const end: number = match.index + match[0].length;
    yield match;
    next.lastIndex = end;
    match = next.exec(text);
  }
}

/** Without a prefix, "48 89" may be decimal or hexadecimal. */
function readings(numbers: readonly string[]): Uint8Array[] {
  const decimal = numbers.map(Number);
  const isByte = (value: number, i: number) =>
    value >= -128 && value < 256 && /^(-?\d+|0x.*)$/.test(numbers[i] ?? '');
  return [
    decimal.every(isByte) ? decimal : undefined,
    numbers.every((number) => /^\w\w?$/.test(number)) ? numbers.map((each) => parseInt(each, 16)) : undefined,
    // A word before the list may look like a number, as the b of b"\x30" does.
    numbers.some((number) => !number.startsWith('0x'))
      ? numbers.filter((number) => number.startsWith('0x')).map(Number)
      : undefined,
  ].flatMap((values) => (values ? Uint8Array.from(values) : []));
}

function search(
  text: string,
  [first, next]: readonly [RegExp, RegExp],
  item: (match: RegExpExecArray) => string,
  decode: (items: readonly string[]) => Uint8Array[],
  take: Take,
): void {
  const starts = new RegExp(first);
  for (let start = starts.exec(text); start; start = starts.exec(text)) {
    const items: string[] = [];
    for (const match of run(text, start, next)) {
      items.push(item(match));
      starts.lastIndex = match.index + match[0].length;
    }
    const span = { start: start.index, end: starts.lastIndex };
    if (span.end - span.start >= FEWEST_BYTES * 2)
      decode(items).some((bytes) => bytes.length >= FEWEST_BYTES && take(bytes, span));
  }
}

export function findByteLists(text: string, take: Take): void {
  const item = ([, prefix, hex = '', sign = '', digits = '']: RegExpExecArray) =>
    prefix ? `0x${hex}` : sign + digits;
  search(text, [FIRST_NUMBER, NEXT_NUMBER], item, readings, take);
}

function hexFinder(patterns: readonly [RegExp, RegExp]) {
  const decode = (items: readonly string[]) => {
    const digits = items.join('');
    // A key with a digit lost is still to be seen, and is then cut short.
    return [hexToBytes(digits.slice(0, digits.length & ~1))];
  };
  return (text: string, take: Take): void => {
    search(text, patterns, ([, digits = '']) => digits, decode, take);
  };
}

export const findHex = hexFinder([FIRST_DIGITS, MORE_DIGITS]);
export const findHexGroups = hexFinder([FIRST_GROUP, NEXT_GROUP]);

/** Bytes as Python prints them, where those that are ASCII stand for themselves. */
export function findByteStrings(text: string, take: Take): void {
  const code = (piece: string) =>
    piece[1] === 'x'
      ? parseInt(piece.slice(2), 16)
      : ({ '\\n': 10, '\\r': 13, '\\t': 9 }[piece] ?? piece.charCodeAt(piece.length - 1));
  for (const { index, 0: whole, 2: content = '' } of text.matchAll(
    /\bb(["'])((?:\\.|[^\\\n]){0,65536}?)\1|\bb["'].*/g,
  ))
    if (content.length >= FEWEST_BYTES && /\\[xn]/.test(content))
      take(Uint8Array.from(content.match(/\\x\w\w|\\?./g) ?? [], code), {
        start: index,
        end: index + whole.length,
      });
}
