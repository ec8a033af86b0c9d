import { decodeBase64Url } from '../bytes/base64.js';
import { statedLength } from '../der/framing.js';
import type { Take } from './byte-lists.js';
import { hintForBytes } from './format-hints.js';
import { startOf, startsLikeDerKey } from './key-signs.js';
import type { Span } from './spans.js';
import { INVISIBLES, ODD_SPACES } from './unwrap.js';

// Base64 inside other text: a value in .env, YAML or JSON, an XML element, a DNS record, an HTTP header.

const FEWEST_DIGITS = 40;
// More than the longest hash has.
const FEWEST_TO_SHIFT = 100;
const LONGEST_APPENDIX = 1024;
const WIDEST_LINE = 128;
// Stands in for what an escape took up beyond its character, so that offsets stay true.
const SKIPPED = '\x7f';
// A long word, or how DER starts. After a hyphen or a slash, only how DER and "-----" start.
const STARTS =
  /(?<![\w+/\x7f-])\x7f{0,512}(?:[\w+/-][\w+/\x7f-]{31}|M[A-I][\w+/]|LS0tLS1)|(?<=[_/-])(?:M[A-I][\w+/]{6}|LS0tLS1)/g;
const WORD = /[\w+/\x7f-]*/y;
const SPACE = /[\s\x7f]*/y;
const DIGIT = /[\w+/-]/;
const ESCAPES: readonly [RegExp, (code: string) => string][] = [
  [/%(2[02bcf]|3[abd]|0[ad])/gi, (hex) => String.fromCharCode(parseInt(hex, 16))],
  [/\\{1,4}u00([0-7][\da-f])/gi, (hex) => String.fromCharCode(parseInt(hex, 16))],
  [/&#(x[\da-f]{1,4}|\d{1,4});/gi, (code) => String.fromCharCode(Number(`0${code}`))],
  [/\\{1,4}([rn/=\n])/g, (code) => (/[/=]/.test(code) ? code : '\n')],
  // The strings of a DNS record, or of source code.
  [/(?<=[\w+/=\n-]\x7f{0,8})(["'])\s{0,256}(?:\+\s{0,256})?\1(?=[\w+/=-])/g, () => '\n'],
  [ODD_SPACES, () => ' '],
  [INVISIBLES, () => ''],
];

interface Value {
  readonly digits: string;
  readonly end: number;
}

function unescaped(text: string): string {
  return ESCAPES.reduce(
    (result, [pattern, meaning]) =>
      result.replace(pattern, (whole, code: string) => meaning(code).padEnd(whole.length, SKIPPED)),
    text,
  );
}

function past(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  pattern.test(text);
  return pattern.lastIndex;
}

function wordAt(text: string, start: number): Value {
  const end = past(WORD, text, start);
  return { digits: text.slice(start, end).replaceAll(SKIPPED, ''), end };
}

function decode(digits: string): Uint8Array {
  return decodeBase64Url(digits.length % 4 === 1 ? digits.slice(0, -1) : digits) ?? new Uint8Array();
}

/** How many digits the DER that starts with these says that it has. */
function digitCount(head: string): number {
  return Math.ceil((statedLength(decode(head.slice(0, 8))) * 4) / 3);
}

/** The next `count` digits, across white space, or as many as there are. */
function digitsFrom(text: string, start: number, count: number, space = ''): Value {
  let [digits, end] = ['', start];
  for (; digits.length < count && end < text.length; end++) {
    const character = text.charAt(end);
    if (DIGIT.test(character)) digits += character;
    else if (character === ' ') digits += space;
    else if (!/[\s\x7f]/.test(character)) break;
  }
  return { digits, end };
}

/** Whether digits are plainly the start of a value, and not more of the one before. */
function opensValue(digits: string): boolean {
  const bytes = decode(digits.slice(0, 64));
  return startsLikeDerKey(bytes) || hintForBytes(bytes) !== undefined || /^[\s -~]{12}/.test(startOf(bytes));
}

/** A word, and the lines that it was wrapped into. */
function linesFrom(text: string, start: number, lead = 0): Value {
  let { digits, end } = wordAt(text, start);
  const width = lead + digits.length;
  for (let length = width; width >= 16;) {
    const next = wordAt(text, past(SPACE, text, end));
    const total = digits.length + next.digits.length;
    const isName =
      /^(:|\.\w)/.test(text.slice(next.end, next.end + 2)) || (text[next.end] === '=' && total % 4 < 2);
    const isWord =
      next.digits.length < Math.min(width, 32) &&
      (length < Math.min(width, 32) ||
        length > WIDEST_LINE ||
        /^ ?[[({]/.test(text.slice(next.end, next.end + 2)));
    if (next.digits === '' || isName || isWord) break;
    // Wrapped lines have one width. Joining two values would garble the second unless the first ends with a whole group.
    const isIrregular = length > WIDEST_LINE || (length < width && length >= 16);
    const isWholeGroup = digits.length % 4 === 0;
    if (isWholeGroup ? isIrregular && opensValue(next.digits) : isIrregular || opensValue(next.digits)) break;
    [digits, end, length] = [digits + next.digits, next.end, next.digits.length];
  }
  return { digits, end };
}

/** DER that follows at once and is no key belongs to the same value, as a certificate's trust settings do. */
function withAppendix(text: string, value: Value): Value {
  const start = past(SPACE, text, value.end);
  const head = digitsFrom(text, start, 64).digits;
  if (value.digits.length % 4 !== 0 || !/^M[A-I]/.test(head) || opensValue(head)) return value;
  const count = digitCount(head);
  const { digits, end } = digitsFrom(text, start, Math.min(count, LONGEST_APPENDIX));
  const isWhole = digits.length === count && wordAt(text, end).digits === '';
  return isWhole ? { digits: value.digits + digits, end } : value;
}

/** Decoding a URL turns each plus into a space. They are put back only if the value then ends where it says. */
function withPluses(text: string, start: number, count: number): Value | undefined {
  const value = digitsFrom(text, start, count, '+');
  const endsThere = /^\S(?:[=&"']|\s*$)/.test(text.slice(value.end - 1, value.end + 4));
  const hasSpace = text.slice(start, value.end).includes(' ');
  return value.digits.length === count && hasSpace && endsThere ? value : undefined;
}

/** DER says its own length, which also parts values that were joined with nothing between them. */
function derAt(text: string, start: number): Value | undefined {
  const count = digitCount(digitsFrom(text, start, 8).digits);
  if (count < FEWEST_DIGITS) return undefined;
  const value = digitsFrom(text, start, count);
  const { digits, end } = value;
  if (digits.length < count) return withPluses(text, start, count) ?? value;
  const after = text.slice(end, end + 64).replaceAll(SKIPPED, '');
  const lastWord =
    text
      .slice(Math.max(start, end - WIDEST_LINE), end)
      .split(/[\s\x7f]/)
      .at(-1) ?? '';
  const overhang = /^(?!M[A-I])[A-Za-z\d+/]+/.exec(after)?.[0] ?? '';
  // A value that is cut short must not take its last digits from the next word.
  const isShortLine =
    /\s/.test(text.slice(Math.max(start, end - 32), end)) && lastWord.length + overhang.length < 32;
  const isName = /^[\w-]*(?::|=+(?!M[A-I])["'\w/])/.test(after) && !/^=*["'](?:\W|$)/.test(after);
  if (isShortLine && (isName || (overhang !== '' && (count - lastWord.length) % 4 !== 0)))
    return (
      withPluses(text, start, count) ?? {
        digits: digits.slice(0, -lastWord.length),
        end: end - lastWord.length,
      }
    );
  if (overhang === '') return withAppendix(text, value);
  const rest = linesFrom(text, end, lastWord.length);
  return { digits: digits + rest.digits, end: rest.end };
}

/** Whether a value was taken. A digit lost near its start shifts all that follows, so the other alignments are offered too. */
function offer({ digits }: Value, span: Span, take: Take): boolean {
  // In a path, the value has yet to start.
  const mayBeShifted =
    digits.length >= FEWEST_TO_SHIFT && !/\/(?:MI[GHI]|MF[kY]|MCow)/.test(digits.slice(0, 64));
  return (mayBeShifted ? [0, 1, 2, 3] : [0]).some((shift) => take(decode(digits.slice(shift)), span));
}

/** Offers each value to `take`. What it refuses is gone through only once more, which keeps the time linear. */
export function findBase64(given: string, take: Take): void {
  const text = unescaped(given);
  const starts = new RegExp(STARTS);
  let [refusedUpTo, refusedAgainUpTo] = [0, 0];
  /** Where the value at `start` ends, if it is taken. */
  const tryAt = (start: number): number | undefined => {
    const head = wordAt(text.slice(start, start + 64), 0).digits;
    if (start < refusedUpTo && (start < refusedAgainUpTo || !opensValue(head))) return undefined;
    const value = (/^M[A-I]/.test(head) ? derAt(text, start) : undefined) ?? linesFrom(text, start);
    const end = past(/(?:=\x7f*){0,2}/y, text, value.end);
    // The parts of a token are joined by dots.
    const isToken = /^\.[\w.-]/.test(text.slice(value.end, value.end + 2));
    if (value.digits.length >= FEWEST_DIGITS && !isToken && offer(value, { start, end }, take)) return end;
    if (start < refusedUpTo) refusedAgainUpTo = end;
    refusedUpTo = Math.max(refusedUpTo, end);
    return undefined;
  };
  for (let start = starts.exec(text)?.index; start !== undefined;) {
    const end = tryAt(start);
    starts.lastIndex = end ?? start + 1;
    start = end !== undefined && /^M[A-I]/.test(text.slice(end, end + 2)) ? end : starts.exec(text)?.index;
  }
}
