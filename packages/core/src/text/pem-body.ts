import { decodeBase64 } from '../bytes/base64.js';
import { statedLength } from '../der/framing.js';
import { KeyslotError } from '../errors.js';
import type { Repair, WarningCode } from '../warnings.js';

interface Fix {
  code: WarningCode;
  flaw: string;
  pattern: RegExp;
  replace: (match: string) => string;
}

const remove = () => '';
const fromHex = (digits: string) => String.fromCharCode(parseInt(digits, 16));

// Each pattern starts with a character that base64 never uses, so no key data can be taken for a flaw.
// Repeats are bounded, so every pass is linear.
const FIXES: readonly Fix[] = [
  {
    code: 'escapes',
    flaw: 'its line ends are written as escapes such as \\n',
    pattern: /(?:\\{1,8}|`)[nrt]|<br ?\/?>/g,
    replace: () => ' ',
  },
  {
    code: 'escapes',
    flaw: 'it has backslash escapes',
    pattern: /\\{1,8}(?:u00[\da-f]{2}|[/+="' :]|$)/gi,
    replace: (match) => (/u/i.test(match) ? fromHex(match.slice(-2)) : match.replaceAll('\\', '')),
  },
  {
    code: 'escapes',
    flaw: 'it is percent-encoded',
    pattern: /%[\da-f]{2}/gi,
    replace: (match) => fromHex(match.slice(1)),
  },
  {
    code: 'escapes',
    flaw: 'it has XML character references',
    pattern: /&(?:#\d{1,3}|#x[\da-f]{1,4}|nbsp);/gi,
    replace: (match) => (match[1] === '#' ? String.fromCharCode(Number(`0${match.slice(2, -1)}`)) : ' '),
  },
  {
    code: 'escapes',
    flaw: 'it is quoted-printable',
    pattern: /=(?:3D|20|0D|0A)/g,
    replace: (match) => fromHex(match.slice(1)),
  },
  {
    code: 'quotes',
    flaw: 'it is quoted as in an e-mail reply',
    pattern: /^\s{0,8}(?:>\s?){1,16}/g,
    replace: remove,
  },
];

const SPACES = /[\s\u0085\u00ad\u200b-\u200f\u2060]+/g;
const QUOTE_JOINT = /["'`][+,.&]?["'`]/g;
const OPENING_QUOTE = /^[+,.&]?["'`]/;
const CLOSING_QUOTE = /["'`][+,.&]?$/;

// RFC 1421 section 4.6.1. Once line ends are lost, only the cipher tells where its IV stops.
const PROC_TYPE = /Proc-Type:\s?4,\s?ENCRYPTED/i;
const DEK_INFO =
  /DEK-Info:\s?((?:AES|ARIA|CAMELLIA|SEED|SM4)[\w-]{0,24},\s?[\da-f]{32}|[\w-]{1,32},\s?[\da-f]{16})/i;
const OTHER_HEADER = /^([A-Za-z][\w-]{0,40}): /;

function applyFixes(line: string, repair: Repair): string {
  return FIXES.reduce((text, { code, flaw, pattern, replace }) => {
    const fixed = text.replace(pattern, replace);
    if (fixed !== text) repair(code, flaw);
    return fixed;
  }, line);
}

function takeHeaders(line: string, headers: Map<string, string>): string {
  const dekInfo = DEK_INFO.exec(line)?.[1];
  if (dekInfo !== undefined) headers.set('dek-info', dekInfo.replace(/\s/, ''));
  if (PROC_TYPE.test(line)) headers.set('proc-type', '4,ENCRYPTED');
  const rest = line.replace(PROC_TYPE, '').replace(DEK_INFO, '');
  const other = OTHER_HEADER.exec(rest.trimStart());
  if (!other) return rest;
  headers.set((other[1] ?? '').toLowerCase(), rest.trim().slice(other[0].length));
  return '';
}

/** Undoes string literals joined in source code. The first and last lines hold only one end of a literal. */
function unquote(line: string, isFirst: boolean, isLast: boolean): string {
  const opened = isFirst ? line : line.replace(OPENING_QUOTE, '');
  return (isLast ? opened : opened.replace(CLOSING_QUOTE, '')).replace(QUOTE_JOINT, '');
}

function damaged(line: number, reason: string): KeyslotError {
  const message = `The base64 on line ${line} is damaged: ${reason}. Copy the text again from its source.`;
  return new KeyslotError('MALFORMED', message, { line });
}

/** The line whose length stands out, as the likely place of a lost or added character. */
function oddLine(lines: readonly string[]): number {
  const filled = lines.filter((line) => line !== '');
  const usual =
    filled.length > 2 && filled[1]?.length === filled[2]?.length ? filled[1]?.length : filled[0]?.length;
  const last = lines.findLastIndex((line) => line !== '');
  const odd = lines.findIndex((line) => line !== '' && line.length !== usual);
  return Math.max(odd === -1 ? last : odd, 0);
}

function decodeLines(lines: readonly string[], firstLine: number, cause: string, repair: Repair): Uint8Array {
  const joined = lines.join('');
  const decoded = decodeBase64(joined);
  if (decoded) return decoded;
  const foreign = lines.findIndex((line) => /[^A-Za-z\d+/=]/.test(line));
  if (foreign !== -1) throw damaged(firstLine + foreign, 'it has a character that base64 does not use');
  const odd = oddLine(lines);
  const onlyLastIsShort = lines.slice(odd + 1).every((line) => line === '');
  const padded =
    onlyLastIsShort && !joined.includes('=') && decodeBase64(joined.padEnd((joined.length + 3) & ~3, '='));
  if (!padded) throw damaged(firstLine + odd, `characters are missing or were added${cause}`);
  repair('padding', 'its base64 has lost the "=" at the end');
  return padded;
}

/** Decoding a URL turns each plus into a space. They are put back only if that gives DER the length that it states. */
function withPluses(body: string): Uint8Array | undefined {
  const lines = body.replace(/^\r?\n|\r?\n$/g, '').split(/\r?\n/);
  // Where line ends became spaces too, each stands after 64 digits.
  const digits =
    lines.length > 1
      ? lines.join('')
      : lines
          .join('')
          .replace(/^ | $/g, '')
          .replace(/(.{64}) /g, '$1');
  const bytes = digits.includes(' ') ? decodeBase64(digits.replaceAll(' ', '+')) : undefined;
  return bytes?.[0] === 0x30 && statedLength(bytes) === bytes.length ? bytes : undefined;
}

/** Decodes what stands between a BEGIN and an END marker, however it was saved or pasted. */
export function repairPemBody(
  body: string,
  firstLine: number,
  repair: Repair,
): { bytes: Uint8Array; headers?: Map<string, string> } {
  const restored = withPluses(body);
  if (restored) {
    repair('escapes', 'its plus signs became spaces');
    return { bytes: restored };
  }
  const rawLines = body.split(/\r\n|\r|\n/);
  if (rawLines.length === 1 && !/[\\%&<`]/.test(body)) repair('line-ends', 'it has lost its line ends');
  const headers = new Map<string, string>();
  const lines = rawLines.map((raw, index) => {
    if (!/[^A-Za-z\d+/]/.test(raw)) return raw;
    const fixed = applyFixes(raw, repair);
    const data = fixed.includes(':') ? takeHeaders(fixed, headers) : fixed;
    const compact = data.replace(SPACES, '');
    if (compact !== data && fixed === raw) repair('whitespace', 'it has indentation or stray spaces');
    const unquoted = unquote(compact, index === 0, index === rawLines.length - 1);
    if (unquoted !== compact) repair('quotes', 'its lines are in quotes');
    return unquoted;
  });
  const cause =
    rawLines.length > 1 && /^[\w/]+ [\w/ ]+$/m.test(body) ? ', as when each "+" becomes a space' : '';
  return {
    bytes: decodeLines(lines, firstLine, cause, repair),
    headers: headers.size > 0 ? headers : undefined,
  };
}
