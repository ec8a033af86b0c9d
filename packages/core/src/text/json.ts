import { KeyslotError } from '../errors.js';
import { enforceLimit, type Limits } from '../settings/limits.js';
import { isRecord } from '../settings/validate.js';
import type { Repair, WarningCode } from '../warnings.js';
import { lineCounter } from './lines.js';
import type { Span } from './spans.js';
import { INVISIBLES, ODD_SPACES } from './unwrap.js';

const JWK_MEMBER = /kty\\{0,8}["'\u201d\u2019]?\s{0,64}:/;
const EMPTY_SET = /^\s{0,64}\{\s{0,64}"keys"\s{0,64}:\s{0,64}\[\s{0,64}\]/;
// In prose or source code, most brackets start no JSON.
const OPENING =
  /\{(?:[\s\u200b-\u200f]|\\[nrt]){0,256}(?:\\{0,8}["'\u201c]|\w{1,64} ?:)|\[(?:\s|\\[nrt]){0,256}[{["]/g;

// Applied in turn, until the text parses.
const FIXES: readonly [WarningCode, string, (text: string) => string][] = [
  ['whitespace', 'it has unusual spaces', (text) => text.replace(ODD_SPACES, ' ').replace(INVISIBLES, '')],
  [
    'line-ends',
    'its long lines were wrapped',
    (text) => text.replace(/([\w=-])[ \t]{0,8}\r?\n[ \t]{0,64}(?=[\w=-]{1,4096}["\r\n])/g, '$1'),
  ],
  ['quotes', 'it has typographic quotes', (text) => text.replace(/[\u201c\u201d]/g, '"')],
  [
    'escapes',
    'its line ends or quotes are written as escapes',
    (text) => text.replace(/\\[nrt]/g, ' ').replaceAll('\\"', '"'),
  ],
  [
    'quotes',
    'it is a JavaScript or Python literal',
    (text) =>
      text
        .replaceAll("'", '"')
        .replace(/([{,]\s{0,64})(\w{1,16}):/g, '$1"$2":')
        .replace(/,(\s{0,64}[\]}])/g, '$1'),
  ],
];

export function mentionsJwk(text: string): boolean {
  return JWK_MEMBER.test(text);
}

/** Whether text has a JWK's type and a long number, in any notation. Code that only handles JWKs has no such number. */
export function seemsToHoldJwk(given: string): boolean {
  const text = given.replace(/%3a/gi, ':').replace(/(?:%[02][\da-f]|&quot;|&#34;)+/gi, '"');
  return (
    /\bkty\W{0,8}[:=]/i.test(text) &&
    /\b[nxd]\W{0,8}[:=]\W{0,8}[\w-]{32}|\bp(?:ub|riv)\W{1,8}[\w-]{32}/i.test(text)
  );
}

/** Where the string at `start` ends, if it stands where JSON has strings. Otherwise its quote is just a character. */
function endOfString(text: string, start: number): number {
  let end = start + 1;
  while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
  return /^\s*[:,\]}]/.test(text.slice(end + 1, end + 256)) ? end : start;
}

/** Where the value at `start` ends, going by its brackets. */
function endOfValue(text: string, start: number): number | undefined {
  for (let [at, depth, previous] = [start, 0, '']; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '"' && /[{[,:]/.test(previous)) at = endOfString(text, at);
    else if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth === 0) return at + 1;
    if (character > ' ') previous = character;
  }
  return undefined;
}

/** The JSON values in a text that mention a JWK. One that is never closed takes up the rest. */
export function findJson(text: string): Span[] {
  if (!mentionsJwk(text))
    return EMPTY_SET.test(text) ? [{ start: 0, end: endOfValue(text, 0) ?? text.length }] : [];
  const spans: Span[] = [];
  const openings = new RegExp(OPENING);
  for (let opening = openings.exec(text); opening; opening = openings.exec(text)) {
    const span = { start: opening.index, end: endOfValue(text, opening.index) ?? text.length };
    if (mentionsJwk(text.slice(span.start, span.end))) spans.push(span);
    openings.lastIndex = span.end;
  }
  return spans;
}

/** Whether a repeated name made JSON.parse drop a JWK. */
export function lostJwk(text: string, value: unknown): boolean {
  const count = (json: string) => json.match(/(?<!\\)"kty"\s*:/g)?.length ?? 0;
  const written = count(text);
  return written > 1 && written > count(JSON.stringify(value));
}

function countValues(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; at++)
    if (text[at] === ',' || text[at] === '[' || text[at] === '{') count++;
  return count;
}

/** JSON.parse quotes its input in messages, so only the position is passed on. */
export function syntaxError(text: string, firstLine: number, error?: unknown): KeyslotError {
  const offset = /position (\d+)/.exec(String(error))?.[1];
  const line = offset === undefined ? undefined : firstLine - 1 + lineCounter(text)(Number(offset));
  const where = line === undefined ? '' : ` on line ${line}`;
  return new KeyslotError(
    'MALFORMED',
    `The JWK is not valid JSON${where}; it may be cut off. Copy it again from its source.`,
    { line },
  );
}

export function parseJson(
  text: string,
  firstLine: number,
  limits: Limits,
  repair: Repair,
): { value: unknown } | { error: KeyslotError } {
  enforceLimit(limits, 'maxNodes', countValues(text), 'The number of values in the JSON');
  let firstError: unknown;
  const parse = (candidate: string) => {
    try {
      return { value: JSON.parse(candidate) as unknown };
    } catch (error) {
      firstError ??= error;
      return undefined;
    }
  };
  let parsed = parse(text);
  let current = text;
  const applied: (typeof FIXES)[number][] = [];
  for (const fix of FIXES) {
    const fixed = parsed ? current : fix[2](current);
    if (fixed === current) continue;
    applied.push(fix);
    parsed = parse((current = fixed));
  }
  if (!parsed) return { error: syntaxError(text, firstLine, firstError) };
  for (const [code, flaw] of applied) repair(code, flaw);
  return parsed;
}

/** A JWK, a JWK Set or a list of JWKs, as opposed to a document that has some inside. */
export function jwksAtTop(value: unknown): Record<string, unknown>[] | undefined {
  if (isRecord(value) && value.kty !== undefined) return [value];
  const list = isRecord(value) ? value.keys : value;
  const isJwkList =
    Array.isArray(list) &&
    (list.length === 0 ? isRecord(value) : list.some((member) => isRecord(member) && 'kty' in member));
  return isJwkList ? list.map((member) => (isRecord(member) ? member : {})) : undefined;
}
