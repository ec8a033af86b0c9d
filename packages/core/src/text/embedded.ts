import { decodeBase64Url } from '../bytes/base64.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { hasCode } from '../errors.js';
import { decodeText } from './encoding.js';

// Base64 inside other text: a value in .env, YAML or JSON, an XML element, a DNS record, an HTTP header.

const FEWEST_DIGITS = 40;
// How DER, "-----BEGIN" and a JSON object start in base64.
const STARTS = /(?<![A-Za-z\d+/])(?:M[A-I]|LS0tLS1CRUdJTi|eyJ|ewo|ew0K)/g;
const RUN = /[A-Za-z\d+/]+={0,2}/y;
const DIGIT = /[A-Za-z\d+/]/;
// So much of a certificate or key is no chance, and is reported if the rest is missing.
const CUT_OFF = /^MII[A-Za-z\d+/]{2}(?:[CDTjz]CC|[AQgw]IB)[A-Za-z\d+/]{56}/;

/** Undoes the escapes of URLs, XML, JSON and zone files, and joins the strings of a DNS record. */
function unescaped(text: string): string {
  return text
    .replace(/%(2[02bcf]|3[abd]|0[ad])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    .replace(/&#(x[\da-f]{1,4}|\d{1,4});/gi, (_, code: string) => String.fromCharCode(Number(`0${code}`)))
    .replace(/\\[rn]/g, '\n')
    .replaceAll('\\/', '/')
    .replace(/(?<=[\w+/=])"\s{0,256}"(?=[\w+/=])/g, '');
}

/** The next `count` digits, across white space, or as many as there are. */
function digitsFrom(text: string, start: number, count: number): { digits: string; end: number } {
  let [digits, end] = ['', start];
  for (; digits.length < count && end < text.length; end++) {
    const character = text.charAt(end);
    if (DIGIT.test(character)) digits += character;
    else if (!/\s/.test(character)) break;
  }
  return { digits, end };
}

function lengthInHeader(header: Uint8Array | undefined): number {
  const [, first = 0, ...rest] = header ?? [];
  const size = first > 0x7f ? first & 0x7f : 0;
  return size > 3
    ? 0
    : 2 + size + (size === 0 ? first : rest.slice(0, size).reduce((sum, byte) => sum * 256 + byte, 0));
}

/** Prose can start like DER, and a signature is DER too: two long numbers. */
function isLikeKey(bytes: Uint8Array, isValue: boolean): boolean {
  try {
    const fields = DerReader.sequence(bytes, 'data').list((list) => list.element());
    const [first, second] = fields;
    const isSignature = fields.length === 2 && second?.[0] === Tag.integer && second.length > 16;
    return (
      second !== undefined &&
      [Tag.sequence, Tag.integer, Tag.oid].some((tag) => tag === first?.[0]) &&
      (isValue || !isSignature)
    );
  } catch (error) {
    if (hasCode(error, 'MALFORMED')) return false;
    throw error;
  }
}

/** DER says its own length, which also parts values that were joined with nothing between them. */
function derAt(text: string, start: number, isValue: boolean): { bytes?: Uint8Array; end: number } {
  const count = Math.ceil((lengthInHeader(decodeBase64Url(digitsFrom(text, start, 8).digits)) * 4) / 3);
  if (count < FEWEST_DIGITS) return { end: start + 1 };
  const { digits, end } = digitsFrom(text, start, count);
  const isWhole = digits.length === count;
  const bytes = decodeBase64Url(isWhole ? digits : digits.slice(0, digits.length & ~3));
  if (bytes && (isWhole ? isLikeKey(bytes, isValue) || CUT_OFF.test(digits) : CUT_OFF.test(digits)))
    return { bytes, end };
  // A word before a real value may have swallowed its start. Only a long search is not made again.
  return { end: digits.length > 256 ? end : start + 1 };
}

function textAt(text: string, start: number): { bytes?: Uint8Array; end: number } {
  RUN.lastIndex = start;
  const run = RUN.exec(text)?.[0] ?? '';
  const end = start + run.length;
  const bytes = run.length >= FEWEST_DIGITS && text[end] !== '.' ? decodeBase64Url(run) : undefined;
  return bytes && /-----BEGIN|"kty"/.test(decodeText(bytes).text) ? { bytes, end } : { end };
}

export function* embeddedBase64(given: string): Generator<Uint8Array> {
  const text = unescaped(given);
  const starts = new RegExp(STARTS);
  let start = starts.exec(text)?.index;
  while (start !== undefined) {
    const isValue = /[:=] ?["']?$/.test(text.slice(Math.max(start - 3, 0), start));
    const isRemark = /^[ \t]*[#;]/.test(
      /[^\n]*$/.exec(text.slice(Math.max(start - 128, 0), start))?.[0] ?? '',
    );
    const { bytes, end } = text[start] === 'M' ? derAt(text, start, isValue) : textAt(text, start);
    if (bytes && (isValue || !isRemark)) yield bytes;
    starts.lastIndex = end;
    start = bytes && /^M[A-I]/.test(text.slice(end, end + 2)) ? end : starts.exec(text)?.index;
  }
}
