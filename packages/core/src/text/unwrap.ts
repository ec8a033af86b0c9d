import { hexToBytes } from '@noble/hashes/utils.js';
import { decodeBase64Url } from '../bytes/base64.js';
import type { Repair } from '../warnings.js';

export const ODD_SPACES = /[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]/g;
export const INVISIBLES = /[\u00ad\u200b-\u200f\u2060\ufeff]/g;

const ASSIGNMENT = /^(?:export |set |\$env:)?[A-Z_][A-Z\d_]{0,63}(?: ?= ?|: )(?=[^=\s])/;
const DATA_URL = /^data:[\w/+.;=-]{0,128};base64,/;
const CLOSING_QUOTES: Readonly<Record<string, string>> = {
  '"': '"',
  "'": "'",
  '`': '`',
  '\u201c': '\u201d',
  '\u2018': '\u2019',
};
// Anything shorter could be an ordinary word. A named curve is the one real thing that is.
const FEWEST_DIGITS = 40;
const SHORT_OID = /^(Bg[UYgko]|06(0[5-9a]))/i;
const ABSOLUTE_PATH = /^\/[a-z]{2,16}\/[\w/-]{1,1024}\s?$/i;

/** Text that is neither PEM nor JSON, with line feeds and ordinary spaces. */
export function plainText(text: string, repair: Repair): string {
  const unix = text.replace(/\r\n?/g, '\n');
  if (unix !== text) repair('line-ends', 'its lines end in carriage returns');
  const spaced = unix.replace(ODD_SPACES, ' ').replace(INVISIBLES, '');
  if (spaced !== unix) repair('whitespace', 'it has unusual spaces');
  return spaced;
}

function withoutQuotes(text: string): string {
  const inner = text.slice(1, -1);
  const closing = CLOSING_QUOTES[text.charAt(0)];
  const isOneValue = closing !== undefined && !inner.replace(/\\./gs, '').includes(closing);
  return text.length > 1 && isOneValue && text.endsWith(closing) ? inner : text;
}

/** Whether a text is one value in quotes, or the assignment of one. */
export function isQuoted(text: string): boolean {
  const value = text.trim().replace(ASSIGNMENT, '');
  return withoutQuotes(value) !== value;
}

/** Takes off one layer of what a shell, .env file or URL puts around a value. */
export function unwrapValue(text: string, repair: Repair): string {
  const trimmed = text.trim();
  const value = trimmed.replace(ASSIGNMENT, '').replace(DATA_URL, '');
  if (value !== trimmed) repair('wrapping', 'it is inside an assignment or a data URL');
  const unquoted = withoutQuotes(value);
  if (unquoted !== value) repair('quotes', 'it is in quotes');
  // On a line with spaces, a backslash more likely belongs to a comment, as in DOMAIN\name.
  const isEscaped =
    unquoted !== value ? value.startsWith('"') || !unquoted.includes(' ') : /^[\w+/=\\-]+$/.test(unquoted);
  const unescaped = isEscaped
    ? unquoted.replace(/\\([nrt"\\/])/g, (_, code: string) => ({ n: '\n', r: '', t: ' ' })[code] ?? code)
    : unquoted;
  if (unescaped !== unquoted) repair('escapes', 'its line ends or quotes are written as escapes');
  return unescaped === trimmed ? text : unescaped;
}

/** The bytes of a text that is wholly hexadecimal or base64, and the name of that encoding. */
export function decodeBare(text: string): { bytes: Uint8Array; encoding: string } | undefined {
  if (/[^\w\s+/=:,-]/.test(text) || ABSOLUTE_PATH.test(text)) return undefined;
  const compact = text.replace(/\s+/g, '');
  const hex = compact.replace(/0x|[:,-]/g, '');
  const isLongEnough = (digits: string) => digits.length >= FEWEST_DIGITS || SHORT_OID.test(digits);
  if (hex.length % 2 === 0 && !/[^\da-f]/i.test(hex) && isLongEnough(hex))
    return { bytes: hexToBytes(hex), encoding: 'hexadecimal' };
  // Spaces are line ends in disguise only between runs as long as lines.
  const bytes =
    isLongEnough(compact) && !/^\s*\S{1,31}\s+\S/.test(text.slice(0, 256))
      ? decodeBase64Url(compact)
      : undefined;
  return bytes && { bytes, encoding: 'base64' };
}
