import { bytes, type Claim } from '@keyslot/core';
import { decodeBlob } from './blob.js';
import { isRemark, searchLine, splitLine } from './line.js';

// Where the public keys of a text are.

export interface Found extends Claim {
  readonly lineIndex: number;
  /** The type that the text gives, beside the one in the blob. RFC 4716 gives none. */
  readonly type?: string;
  readonly base64: string;
  readonly comment?: string;
  readonly options?: string;
  readonly hasBrokenOptions?: boolean;
  readonly isWrapped?: boolean;
}

interface Line {
  readonly text: string;
  readonly start: number;
  /** After its line end. */
  readonly end: number;
  readonly index: number;
  readonly next: () => Line | undefined;
}

const BASE64 = /^[A-Za-z\d+/]+={0,2}$/;
const LONE_MARKER = /^\s*@revoked(?:\s+\S+)?\s*$/;
const MOST_WRAPPED_LINES = 64;
const BEGIN = '---- BEGIN SSH2 PUBLIC KEY ----';
const END = '---- END SSH2 PUBLIC KEY ----';

/** To OpenSSH a carriage return ends no line. It does here only in a file with no other line end, and never inside a restricted key's comment. */
function firstLine(text: string): Line | undefined {
  const lineEnd = !text.includes('\n') && splitLine(text)?.options === undefined ? '\r' : '\n';
  const lineAt = (start: number, index: number): Line | undefined => {
    if (start >= text.length) return undefined;
    const end = text.indexOf(lineEnd, start) + 1 || text.length;
    const content = text.slice(start, text[end - 1] === lineEnd ? end - 1 : end);
    return {
      text: content.endsWith('\r') ? content.slice(0, -1) : content,
      start,
      end,
      index,
      next: () => lineAt(end, index + 1),
    };
  };
  return lineAt(0, 0);
}

function isWhole(base64: string): boolean {
  try {
    decodeBlob(bytes.decodeBase64(base64) ?? new Uint8Array());
    return true;
  } catch {
    return false;
  }
}

/** Joins what e-mail has wrapped, if that makes a whole key. */
function rejoined(found: Found, first: Line): Found {
  let { base64 } = found;
  for (let line = found.comment === '' ? first.next() : undefined; line; line = line.next()) {
    const { text, end, index } = line;
    const [piece = ''] = text.trim().split(/\s/, 1);
    if (!BASE64.test(piece) || (index === first.index + 1 && isWhole(base64))) break;
    if (isWhole((base64 += piece)))
      return { ...found, base64, comment: text.trim().slice(piece.length).trim(), end, isWrapped: true };
    if (piece !== text.trim() || index > first.index + MOST_WRAPPED_LINES) break;
  }
  return found;
}

/** The line is tried as it is, since OpenSSH takes an unusual space for part of a word. */
function* keysOnLine(line: Line): Generator<Found> {
  const { text, start, end, index: lineIndex } = line;
  const isContinued = text.includes('-') && (line.next()?.text.trimStart().startsWith('AAAA') ?? false);
  // Read alone, the line after this one would be a key in good standing.
  const parted = LONE_MARKER.test(text) ? line.next() : undefined;
  if (parted && splitLine(parted.text))
    yield {
      lineIndex,
      start,
      end: parted.end,
      type: '',
      base64: '',
      options: '@revoked',
      hasBrokenOptions: true,
    };
  if (!isContinued && !text.includes('AAAA')) return;
  const exact = splitLine(text);
  const spaced = text.replace(/[^\S\t\r]/g, ' ');
  const plain = spaced.replace(/\p{Cf}/gu, '');
  const whole = exact && /^[!-~]*$/.test(exact.base64) ? exact : splitLine(plain);
  if (whole) {
    if (whole.base64 !== '' || isContinued) yield rejoined({ ...whole, lineIndex, start, end }, line);
    return;
  }
  for (const each of isRemark(plain) ? [] : searchLine(spaced)) {
    const found = { ...each, lineIndex, start: start + each.start, end: start + each.end };
    yield each.end === text.length ? rejoined(found, line) : found;
  }
}

/** RFC 4716 section 3. */
function rfc4716At(first: Line): Found {
  const body: string[] = [];
  // A header that is continued takes the next line, whatever that says.
  const isMarker = (text: string) => [BEGIN, END].includes(text) && !body.at(-1)?.endsWith('\\');
  let [last, next] = [first, first.next()];
  for (; next && !isMarker(next.text.trim()); [last, next] = [next, next.next()]) body.push(next.text.trim());
  const closing = next?.text.trim() === END ? next : undefined;
  const fields = body.join('\n').replaceAll('\\\n', '').split('\n');
  const comment = fields
    .find((field) => /^comment:/i.test(field))
    ?.slice('comment:'.length)
    .trim()
    .replace(/^"(.*)"$/, '$1');
  const base64 = closing ? fields.filter((field) => !field.includes(':')).join('') : '';
  return { lineIndex: first.index, base64, comment, start: first.start, end: (closing ?? last).end };
}

export function* findKeys(text: string): Generator<Found> {
  if (!text.includes('AAAA') && !text.includes(BEGIN)) return;
  for (let [line, done] = [firstLine(text), 0]; line; line = line.next()) {
    if (line.start < done) continue;
    for (const found of line.text.trim() === BEGIN ? [rfc4716At(line)] : keysOnLine(line)) {
      done = found.end;
      yield found;
    }
  }
}

/** Lines that follow each other are one claim. */
export function claimKeys(text: string): Claim[] {
  const claims: Claim[] = [];
  for (const found of findKeys(text)) {
    const { end } = found;
    // Without a line feed in it, a claim would be read as lines that end in carriage returns.
    const needsFeed =
      text[found.start - 1] === '\n' && end === text.length && !text.includes('\n', found.start);
    const start = needsFeed ? found.start - 1 : found.start;
    const isNextLine = /[\r\n]/.test(text.charAt(found.start - 1)) && claims.at(-1)?.end === found.start;
    claims.push({ start: (isNextLine ? claims.pop()?.start : undefined) ?? start, end });
  }
  return claims;
}
