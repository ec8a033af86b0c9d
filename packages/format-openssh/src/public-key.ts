import {
  bytes,
  enforceLimit,
  type Entry,
  type Jwk,
  type KeyAttributes,
  KeyslotError,
  type ReadContext,
  type TextBlock,
} from '@keyslot/core';
import { decodeBlob, encodeBlob } from './blob.js';
import { keyTypeOf } from './key-types.js';
import { FORMAT } from './private-key.js';
import { WireReader } from './wire.js';

interface Found {
  readonly base64: string;
  readonly attributes: KeyAttributes;
  /** The type that the text gives, beside the one in the blob. */
  readonly statedType?: string;
  readonly format: string;
  readonly lineCount: number;
}

const TYPE = /^(?:ssh|ecdsa|sk)-[\w@.-]{1,64}$/;
const BASE64 = /^[A-Za-z\d+/]+={0,2}$/;
// A word of an authorized_keys line, in which quotes may hold spaces (sshd(8)).
const WORD = /(?:[^\s"]+|"(?:[^"\\]+|\\.)*"?)+/g;
const MOST_WORDS_BEFORE_TYPE = 3;
const MOST_WRAPPED_LINES = 64;
// Eight times what sshd(8) promises to read.
const LONGEST_LINE = 65_536;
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

/** `[options] type base64 [comment]`, as in a .pub, authorized_keys or known_hosts file. */
function findLine(lines: readonly string[], index: number, context: ReadContext): Found | undefined {
  const line = lines[index]?.trim() ?? '';
  let wordsSeen = 0;
  for (const { 0: word, index: at } of line.startsWith('#') || line.length > LONGEST_LINE
    ? []
    : line.matchAll(WORD)) {
    if (wordsSeen++ > MOST_WORDS_BEFORE_TYPE) break;
    const rest = line.slice(at + word.length).trim();
    if (!TYPE.test(word) || !(rest || (lines[index + 1] ?? '').trim()).startsWith('AAAA')) continue;
    const [base64 = ''] = rest.split(/\s/, 1);
    const rejoined = base64 === rest && !isWhole(base64) ? rejoin(base64, lines, index) : undefined;
    if (rejoined) context.repair('line-ends', 'its line was wrapped');
    const { comment, ...data } = rejoined ?? {
      base64,
      comment: rest.slice(base64.length).trim(),
      lineCount: 1,
    };
    return {
      ...data,
      statedType: word,
      format: FORMAT,
      attributes: { comment: comment || undefined, sshOptions: line.slice(0, at).trim() || undefined },
    };
  }
  return undefined;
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
  try {
    const blob = bytes.decodeBase64(base64);
    if (!blob?.length)
      throw new KeyslotError(
        'MALFORMED',
        `The SSH key on line ${line} is damaged or cut off. Copy it again from its source.`,
        { line },
      );
    const value = decodeBlob(blob);
    const type = new WireReader(blob).text();
    if ((statedType ?? type) !== type)
      context.repair('label', `it is labelled "${statedType ?? ''}" and its content is "${type}"`, line);
    return context.read({ kind: 'json', value }, attributes).map((entry) => ({ ...entry, format, line }));
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    return [{ kind: 'public', format, line, error }];
  }
}

export function readPublicKeys(
  { text, line: firstLine = 1 }: TextBlock,
  context: ReadContext,
): Entry[] | undefined {
  if (!text.includes('AAAA') && !text.includes(BEGIN)) return undefined;
  const lines = text.split('\n');
  const entries: Entry[] = [];
  let strayLine: number | undefined;
  for (let index = 0; index < lines.length;) {
    const found = findRfc4716(lines, index) ?? findLine(lines, index, context);
    if (found) entries.push(...toEntries(found, firstLine + index, context));
    else if (/^[^#]/.test(lines[index]?.trim() ?? '')) strayLine ??= firstLine + index;
    enforceLimit(context.services.limits, 'maxEntries', entries.length, 'The number of entries');
    index += found?.lineCount ?? 1;
  }
  if (entries.length === 0) return undefined;
  if (strayLine !== undefined) context.repair('surrounding-text', 'there is other text around it', strayLine);
  return entries;
}

/** A line end in a comment would start another key in authorized_keys. */
export function writePublicKey(jwk: Jwk, comment: string, options: string | undefined): string {
  const words = [options, keyTypeOf(jwk).name, bytes.encodeBase64(encodeBlob(jwk)), comment].filter(Boolean);
  return `${words.join(' ').replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}\n`;
}
