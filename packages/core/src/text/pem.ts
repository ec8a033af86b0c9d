import { decodeBase64, encodeBase64 } from '../bytes/base64.js';
import { KeyslotError } from '../errors.js';
import { enforceLimit, type Limits } from '../settings/limits.js';
import type { Repair } from '../warnings.js';
import type { BinaryBlock, DamagedBlock } from './block.js';
import { NOT_PEM_LABEL } from './format-hints.js';
import { repairPemBody } from './pem-body.js';
import type { Span } from './spans.js';

interface Marker {
  isBegin: boolean;
  label: string;
  exact: boolean;
  start: number;
  end: number;
}

const CLEAN_BEGIN = /-----BEGIN ([A-Z\d]+(?:[ .#-][A-Z\d]+){0,8})-----\n/y;
// Word processors change dashes, and shells and URLs change spaces.
const MARKER =
  /[-\u2010-\u2015\u2212]{2,5} ?(BEGIN|END)([A-Za-z\d\s.#+%_-]{1,72}?)[-\u2010-\u2015\u2212]{2,5}/g;
const STUMP_LINE = /\r?\n[A-Za-z\d+/=]{1,76}(?![^\r\n])/y;
const FAMILIAR_LABEL = /KEY|CERT|CRL|PARAM|PKCS|REQUEST/;

/** Wraps binary data in PEM armour (RFC 7468), with RFC 1421 headers if any are given. */
export function encodePem(
  label: string,
  bytes: Uint8Array,
  headers?: Readonly<Record<string, string>>,
): string {
  const preamble = headers
    ? `${Object.entries(headers)
        .map(([name, value]) => `${name}: ${value}\n`)
        .join('')}\n`
    : '';
  return `-----BEGIN ${label}-----\n${preamble}${encodeBase64(bytes, 64)}-----END ${label}-----\n`;
}

/** The fast path: a block exactly as RFC 7468 section 3 writes it. */
function cleanBlockAt(
  text: string,
  at: number,
): { label: string; bytes: Uint8Array; end: number } | undefined {
  CLEAN_BEGIN.lastIndex = at;
  const label = CLEAN_BEGIN.exec(text)?.[1];
  if (label === undefined) return undefined;
  const bodyStart = CLEAN_BEGIN.lastIndex;
  const bodyEnd = text.indexOf('-', bodyStart);
  const footer = `-----END ${label}-----`;
  if (bodyEnd === -1 || text.slice(bodyEnd, bodyEnd + footer.length) !== footer) return undefined;
  const body = text.slice(bodyStart, bodyEnd);
  const bytes = decodeBase64(body);
  const end = bodyEnd + footer.length;
  return bytes && { label, bytes, end: text[end] === '\n' ? end + 1 : end };
}

function nextMarker(text: string, from: number): Marker | undefined {
  MARKER.lastIndex = from;
  for (let match = MARKER.exec(text); match; match = MARKER.exec(text)) {
    const label = (match[2] ?? '').replace(/(?:%20|[\s+])+/g, ' ').trim();
    const exact = match[0] === `-----${match[1] ?? ''} ${label}-----`;
    // E-mail has "--- END OF MESSAGE ---".
    if (NOT_PEM_LABEL.test(label) || !(exact || FAMILIAR_LABEL.test(label))) continue;
    return { isBegin: match[1] === 'BEGIN', label, exact, start: match.index, end: MARKER.lastIndex };
  }
  return undefined;
}

function cutOff({ isBegin, label }: Marker, line: number): DamagedBlock {
  const [present, absent] = isBegin ? ['BEGIN', 'END'] : ['END', 'BEGIN'];
  const message = `The PEM is cut off: "${present} ${label}" on line ${line} has no ${absent} line. Copy the whole block; in a shell or .env file, put it in quotes.`;
  return { kind: 'damaged', label, line, error: new KeyslotError('MALFORMED', message, { line }) };
}

function repairedBlock(
  body: string,
  [begin, end]: [Marker, Marker],
  line: number,
  limits: Limits,
  report: Repair,
): BinaryBlock | DamagedBlock {
  const { label } = begin;
  const repair: Repair = (code, flaw) => {
    report(code, flaw, line);
  };
  try {
    if (!begin.exact || !end.exact)
      repair('armour', 'the dashes or spaces of its BEGIN or END line were changed');
    if (end.label !== label) repair('label', `it begins as "${label}" and ends as "${end.label}"`);
    if (body.includes('\r')) repair('line-ends', 'its lines end in carriage returns');
    const bytes = decodeBase64(body, { allowCarriageReturns: true });
    if (bytes && body.includes('\n')) return { kind: 'binary', label, line, bytes };
    enforceLimit(limits, 'maxTextBytes', body.length, 'The size of a PEM block that needs repair');
    return { kind: 'binary', label, line, ...repairPemBody(body, line, repair) };
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    return { kind: 'damaged', label, line, error };
  }
}

/** The lines of digits after a BEGIN with no END are the rest of that block, and no value of their own. */
function endOfStump(text: string, { isBegin, end }: Marker): number {
  let at = (STUMP_LINE.lastIndex = end);
  while (isBegin && STUMP_LINE.test(text)) at = STUMP_LINE.lastIndex;
  return at;
}

/** A PEM block, or a marker that lacks its partner. */
export interface PemSpan extends Span {
  readonly decode: (text: string, line: number, repair: Repair) => BinaryBlock | DamagedBlock;
}

/** Finds the PEM in a text. Parts of that may be masked, so each block is decoded from the true text. */
export function findPem(visible: string, limits: Limits): PemSpan[] {
  const spans: PemSpan[] = [];
  for (let start = 0; start < visible.length;) {
    const clean = cleanBlockAt(visible, start);
    const marker = clean ? undefined : nextMarker(visible, start);
    if (clean) {
      const { bytes, label, end } = clean;
      spans.push({ start, end, decode: (_, line) => ({ kind: 'binary', bytes, label, line }) });
    } else if (marker?.start === start) {
      const next = marker.isBegin ? nextMarker(visible, marker.end) : undefined;
      const closing = next?.isBegin ? undefined : next;
      const decode: PemSpan['decode'] = (text, line, repair) =>
        closing
          ? repairedBlock(text.slice(marker.end, closing.start), [marker, closing], line, limits, repair)
          : cutOff(marker, line);
      spans.push({ start, end: closing?.end ?? endOfStump(visible, marker), decode });
    }
    enforceLimit(limits, 'maxEntries', spans.length, 'The number of entries');
    start = Math.max(spans.at(-1)?.end ?? 0, clean ? 0 : (marker?.start ?? visible.length));
  }
  return spans;
}
