import { asBytes } from '../bytes/snapshot.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { hasCode, KeyslotError } from '../errors.js';
import { enforceLimit, type Limits } from '../settings/limits.js';
import type { Repair } from '../warnings.js';
import type { Piece, TextBlock } from './block.js';
import { embeddedBase64 } from './embedded.js';
import { decodeText, isBinary } from './encoding.js';
import { hintForText } from './format-hints.js';
import { type Input, unusableInput } from './input.js';
import { jwksAtTop, mentionsJwk, parseJson } from './json.js';
import { hasPemMarker, scanPem } from './pem.js';
import { isStray } from './stray-bytes.js';
import { decodeBare, plainText, unwrapValue } from './unwrap.js';

// Each layer of quoting or base64 costs a pass over the text, and nobody has more than a few.
const MOST_LAYERS = 6;

const ignore: Repair = () => undefined;

type LineTest = (line: string) => boolean;

function textBlock(original: string, line: number | undefined, repair: Repair): TextBlock {
  const text = plainText(original, repair);
  return { kind: 'text', text, line, ...(text !== original && { original }) };
}

/** The complete DER elements that `bytes` starts with, and what is left. */
function splitDer(bytes: Uint8Array, most: number): { elements: Uint8Array[]; rest: Uint8Array } {
  const elements: Uint8Array[] = [];
  const reader = new DerReader(bytes, 'data');
  let length = 0;
  try {
    while (reader.peek() === Tag.sequence && elements.length <= most) {
      const element = reader.element();
      elements.push(element);
      length += element.length;
    }
  } catch (error) {
    if (!hasCode(error, 'MALFORMED')) throw error;
  }
  return { elements, rest: bytes.subarray(length) };
}

function isText(bytes: Uint8Array): boolean {
  return !isBinary(bytes) && /^[\s -~]{12}/.test(decodeText(bytes.subarray(0, 64)).text);
}

/** The one stage between input and the parsers: it finds the blocks, and reports each repair. */
class CleanUp {
  readonly pieces: Piece[] = [];
  readonly #limits: Limits;
  readonly #repair: Repair;
  readonly #ownsLine: LineTest | undefined;

  constructor(limits: Limits, repair: Repair, ownsLine?: LineTest) {
    this.#ownsLine = ownsLine;
    this.#limits = limits;
    this.#repair = repair;
  }

  bytes(bytes: Uint8Array, layer: number): void {
    if (layer === 0 ? isBinary(bytes) : !isText(bytes)) {
      this.#binary(new Uint8Array(bytes));
      return;
    }
    const { text, encoding } = decodeText(bytes);
    if (encoding === 'utf-8') this.#repair('encoding', 'it has a byte-order mark');
    else if (encoding !== undefined)
      this.#repair('encoding', `it is not UTF-8, and was taken for ${encoding.toUpperCase()}`);
    this.text(text, layer);
  }

  text(given: string, layer: number): void {
    const isHuge = given.length > this.#limits.maxTextBytes;
    if (given.slice(0, 11) === '-----BEGIN ' || (isHuge && hasPemMarker(given))) {
      this.#pem(given);
      return;
    }
    this.#limitText(given);
    const text = this.#withoutDecodingTraces(given);
    if (this.#ownedLines(text, layer)) return;
    if (mentionsJwk(text) && this.#jsonText(text, layer)) return;
    if (hasPemMarker(text)) this.#pem(text);
    else if (/\S/.test(text)) this.#unarmoured(text, layer);
  }

  json(value: unknown, layer: number, depth = 0): void {
    enforceLimit(this.#limits, 'maxDepth', depth, 'The nesting of the JSON');
    const jwks = jwksAtTop(value);
    if (jwks && depth > 0) this.#repair('wrapping', 'it is inside a JSON document');
    if (jwks?.length === 0 && depth === 0)
      this.#emit({ kind: 'damaged', error: new KeyslotError('NOT_FOUND', 'The JWK Set is empty.') });
    for (const jwk of jwks ?? []) this.#emit({ kind: 'json', value: jwk });
    if (typeof value === 'string' && layer < MOST_LAYERS && (mentionsJwk(value) || hasPemMarker(value))) {
      this.#repair('wrapping', 'it is inside a JSON document');
      this.text(value, layer + 1);
    }
    if (jwks || typeof value !== 'object' || value === null) return;
    for (const member of Object.values(value)) this.json(member, layer, depth + 1);
  }

  /** A string that was read from a file with the wrong encoding keeps the file's mark, or its zeros. */
  #withoutDecodingTraces(text: string): string {
    const isUtf16 = /^(\ufffd\ufffd|\xff\xfe|\xfe\xff)?\0?[^\0]\0[^\0]\0/.test(text);
    const restored = (isUtf16 ? text.replaceAll('\0', '') : text).replace(
      /^(\ufeff|\xef\xbb\xbf|\ufffd\ufffd|\xff\xfe|\xfe\xff)/,
      '',
    );
    if (restored !== text)
      this.#repair('encoding', isUtf16 ? 'it is saved as UTF-16' : 'it has a byte-order mark');
    return restored;
  }

  /** Keeps the lines that a format owns from every other step, and cleans the rest alone. */
  #ownedLines(text: string, layer: number): boolean {
    const lines = this.#ownsLine ? text.split('\n') : [];
    const isOwned = lines.map((line) => this.#ownsLine?.(line.replace(/\r$/, '')));
    if (!isOwned.includes(true)) return false;
    const rest = lines.map((line, i) => (isOwned[i] ? '' : line)).join('\n');
    const probe = new CleanUp(this.#limits, ignore);
    probe.text(rest, layer);
    if (probe.pieces.every(({ kind }) => kind === 'text')) {
      this.#emit(textBlock(text, 1, this.#repair));
      return true;
    }
    const before = this.pieces.length;
    for (let start = 0, end = 0; start < lines.length; start = ++end) {
      while (isOwned[end]) end++;
      if (end > start)
        this.#emit(textBlock(`${lines.slice(start, end).join('\n')}\n`, start + 1, this.#repair));
    }
    this.text(rest, layer);
    for (const piece of this.pieces.splice(before).sort((a, b) => (a.line ?? 1) - (b.line ?? 1)))
      this.#emit(piece);
    return true;
  }

  #pem(text: string): void {
    scanPem(text, this.#limits, this.#repair, (piece) => {
      if (piece.kind !== 'text') this.#emit(piece);
      else if (/\S/.test(piece.text)) this.#emit(textBlock(this.#limitText(piece.text), piece.line, ignore));
    });
  }

  #limitText(text: string): string {
    enforceLimit(this.#limits, 'maxTextBytes', text.length, 'The size of text that is not PEM');
    return text;
  }

  #jsonText(text: string, layer: number): boolean {
    const before = this.pieces.length;
    // Trimming text down to its JSON would lose a PEM block beside it.
    if (hasPemMarker(text) && !/^\s*[[{"]/.test(text)) return false;
    const parsed = parseJson(text, this.#limits, this.#repair);
    if ('value' in parsed) this.json(parsed.value, layer);
    else if (!hasPemMarker(text))
      this.#emit({ kind: 'damaged', error: parsed.error, line: parsed.error.line });
    return this.pieces.length > before;
  }

  #unarmoured(text: string, layer: number): void {
    const block = textBlock(text, 1, this.#repair);
    const before = this.pieces.length;
    if (layer < MOST_LAYERS) this.#peel(block.text, layer + 1);
    if (this.pieces.length === before) this.#emit(block);
  }

  #peel(text: string, layer: number): void {
    const bare = decodeBare(text);
    if (bare) {
      this.#repair('wrapping', `it is bare ${bare.encoding}, with no BEGIN and END lines`);
      this.bytes(bare.bytes, layer);
      return;
    }
    const embedded = [...embeddedBase64(text)];
    for (const bytes of embedded) {
      this.#repair('wrapping', 'it is a base64 value inside another file');
      this.bytes(bytes, layer);
    }
    // The text around them may hold keys of its own, in a pack's format.
    if (embedded.length > 0 && hintForText(text)?.pack) this.#emit(textBlock(text, 1, ignore));
    const value = embedded.length > 0 ? text : unwrapValue(text, this.#repair);
    if (value !== text) this.text(value, layer);
  }

  /** DER files are sometimes joined with `cat`, or saved with a line end. */
  #binary(bytes: Uint8Array): void {
    const { elements, rest } = splitDer(bytes, this.#limits.maxEntries);
    const isPadding = elements.length > 0 && rest.every((byte) => byte <= 0x20);
    if (isPadding && rest.length > 0) this.#repair('padding', 'blank bytes follow its end');
    // Other stray bytes stay with the last element, and are passed over only if that is something we read.
    const last = bytes.subarray(bytes.length - rest.length - (elements.at(-1)?.length ?? 0));
    const isAnother = rest[0] === Tag.sequence && !isStray(rest);
    const blocks = isPadding ? elements : isAnother ? [...elements, rest] : [...elements.slice(0, -1), last];
    for (const block of blocks) this.#emit({ kind: 'binary', bytes: block });
  }

  #emit(piece: Piece): void {
    enforceLimit(this.#limits, 'maxEntries', this.pieces.push(piece), 'The number of entries');
  }
}

export function cleanUp(
  input: Input | undefined,
  limits: Limits,
  repair: Repair,
  ownsLine?: LineTest,
): Piece[] {
  const stage = new CleanUp(limits, repair, ownsLine);
  const data = typeof input === 'string' ? input : asBytes(input);
  if (data === undefined) {
    if (typeof input === 'object') stage.json(input, 0);
    if (stage.pieces.length === 0) throw unusableInput(input);
    return stage.pieces;
  }
  enforceLimit(limits, 'maxInputBytes', data.length, 'The size of the input');
  if (typeof data === 'string') stage.text(data, 0);
  else stage.bytes(data, 0);
  return stage.pieces;
}
