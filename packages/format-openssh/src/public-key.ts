import {
  bytes,
  enforceLimit,
  type Entry,
  type KeyAttributes,
  KeyslotError,
  type ReadContext,
  type TextBlock,
  wire,
} from '@keyslot/core';
import { decodeBlob, entriesOf } from './blob.js';
import { WHAT } from './certificate.js';
import { isRemark, joinLine, type KeyLine, searchLine, splitLine } from './line.js';
import { FORMAT } from './private-key.js';

interface Found {
  readonly base64: string;
  readonly attributes: KeyAttributes;
  /** The type that the text gives, beside the one in the blob. */
  readonly statedType?: string;
  readonly format: string;
  readonly lineCount: number;
}

const BASE64 = /^[A-Za-z\d+/]+={0,2}$/;
// OpenSSH also takes the name of a signature algorithm for that of its key.
const SIGNATURE_NAMES = /^rsa-sha2-(?:256|512)|^webauthn-/;
const MOST_WRAPPED_LINES = 64;
const BEGIN = '---- BEGIN SSH2 PUBLIC KEY ----';
const END = '---- END SSH2 PUBLIC KEY ----';

function isWhole(base64: string): boolean {
  try {
    decodeBlob(bytes.decodeBase64(base64) ?? new Uint8Array());
    return true;
  } catch {
    return false;
  }
}

/** Joins what e-mail has wrapped, if that makes a whole key. */
function rejoin(
  first: string,
  lines: readonly string[],
  start: number,
): { base64: string; comment: string; lineCount: number } | undefined {
  let base64 = first;
  for (const [i, line] of lines.slice(start + 1, start + MOST_WRAPPED_LINES).entries()) {
    const [piece = ''] = line.trim().split(/\s/, 1);
    if (!BASE64.test(piece)) break;
    if (isWhole((base64 += piece)))
      return { base64, comment: line.trim().slice(piece.length).trim(), lineCount: i + 2 };
  }
  return undefined;
}

/** Whether OpenSSH finds a key on the line, so that nothing else should be looked for in it. */
export function isKeyLine(line: string): boolean {
  return line.includes('AAAA') && BASE64.test(splitLine(line)?.base64 ?? '');
}

/** The line is tried as it is, since OpenSSH takes an unusual space for part of a word. */
function locateKey(line: string, lineNumber: number, context: ReadContext): KeyLine | undefined {
  const exact = splitLine(line);
  if (exact && /^[!-~]*$/.test(exact.base64)) return exact;
  const plain = line.replace(/[^\S\t\r]/g, ' ').replace(/\p{Cf}/gu, '');
  if (isRemark(plain)) return undefined;
  const repaired = splitLine(plain);
  const searched = repaired ? undefined : searchLine(plain);
  if (searched?.hasBrokenOptions) {
    const message = `OpenSSH ignores the key on line ${lineNumber}: its options have a stray space or quote. Mend them.`;
    throw new KeyslotError('MALFORMED', message, { line: lineNumber });
  }
  if (searched) context.repair('surrounding-text', 'there is other text around it', lineNumber);
  return repaired ?? searched;
}

function findLine(
  lines: readonly string[],
  index: number,
  lineNumber: number,
  context: ReadContext,
): Found | undefined {
  const found = locateKey(lines[index] ?? '', lineNumber, context);
  if (!found || !(found.base64 || (lines[index + 1] ?? '').trim()).startsWith('AAAA')) return undefined;
  const rejoined =
    found.comment === '' && !isWhole(found.base64) ? rejoin(found.base64, lines, index) : undefined;
  if (rejoined) context.repair('line-ends', 'its line was wrapped');
  const { base64, comment, lineCount } = rejoined ?? { ...found, lineCount: 1 };
  return {
    base64,
    lineCount,
    statedType: found.type.replace(SIGNATURE_NAMES, (name) => (name.startsWith('rsa') ? 'ssh-rsa' : '')),
    format: FORMAT,
    attributes: { comment: comment || undefined, sshOptions: found.options },
  };
}

/** To OpenSSH a carriage return ends no line. It does here only in a file with no other line end, and never inside a restricted key's comment. */
function linesOf({ text, original = text }: TextBlock): string[] {
  const isOldMac = !original.includes('\n') && splitLine(original)?.options === undefined;
  return original.split(isOldMac ? '\r' : /\r?\n/);
}

/** RFC 4716 section 3. */
function findRfc4716(lines: readonly string[], index: number): Found | undefined {
  if (lines[index]?.trim() !== BEGIN) return undefined;
  let end = index + 1;
  while (end < lines.length && ![BEGIN, END].includes(lines[end]?.trim() ?? '')) end++;
  const body = lines
    .slice(index + 1, end)
    .map((line) => line.trim())
    .join('\n')
    .replaceAll('\\\n', '')
    .split('\n');
  const comment = body
    .find((line) => /^comment:/i.test(line))
    ?.slice('comment:'.length)
    .trim()
    .replace(/^"(.*)"$/, '$1');
  const isClosed = lines[end]?.trim() === END;
  const base64 = isClosed ? body.filter((line) => !line.includes(':')).join('') : '';
  return { base64, attributes: { comment }, format: 'RFC 4716', lineCount: end - index + (isClosed ? 1 : 0) };
}

function toEntries(
  { base64, attributes, statedType, format }: Found,
  line: number,
  context: ReadContext,
): Entry[] {
  const blob = bytes.decodeBase64(base64);
  if (!blob?.length) {
    const message = `The SSH key on line ${line} is damaged or cut off. Copy it again from its source.`;
    throw new KeyslotError('MALFORMED', message, { line });
  }
  const decoded = decodeBlob(blob);
  const type = new wire.Reader(blob, WHAT).text();
  if ((statedType ?? type) !== type)
    context.repair('label', `it is labelled "${statedType ?? ''}" and its content is "${type}"`, line);
  return entriesOf(decoded, attributes, context).map((entry) => ({ ...entry, format, line }));
}

export function readPublicKeys(block: TextBlock, context: ReadContext): Entry[] | undefined {
  const { text, line: firstLine = 1 } = block;
  if (!text.includes('AAAA') && !text.includes(BEGIN)) return undefined;
  const lines = linesOf(block);
  const entries: Entry[] = [];
  const strays = lines.map(() => '');
  for (let index = 0; index < lines.length;) {
    const line = firstLine + index;
    let found: Found | undefined;
    try {
      found = findRfc4716(lines, index) ?? findLine(lines, index, line, context);
      if (found) entries.push(...toEntries(found, line, context));
      else if (!isRemark(lines[index] ?? '')) strays[index] = lines[index] ?? '';
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      entries.push({ kind: 'public', format: found?.format ?? FORMAT, line, error });
    }
    enforceLimit(context.services.limits, 'maxEntries', entries.length, 'The number of entries');
    index += found?.lineCount ?? 1;
  }
  if (entries.length === 0) return undefined;
  const firstStray = strays.findIndex(Boolean);
  if (firstStray === -1) return entries;
  // Other lines may be a key of another kind, which must not go unseen.
  const line = firstLine + firstStray;
  const others = context.read({ kind: 'text', text: strays.slice(firstStray).join('\n'), line });
  if (others.length === 0) context.repair('surrounding-text', 'there is other text around it', line);
  return [...entries, ...others];
}

export function writePublicKey(blob: Uint8Array, comment: string, options: string | undefined): string {
  const line = joinLine({
    options,
    type: new wire.Reader(blob, WHAT).text(),
    base64: bytes.encodeBase64(blob),
    comment,
  });
  if (line !== undefined) return line;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    "The options on the key's line hold control characters, and cannot be written safely. Mend the line.",
  );
}
