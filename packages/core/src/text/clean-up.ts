import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { hasCode, KeyslotError } from '../errors.js';
import { enforceLimit, type Limits } from '../settings/limits.js';
import type { Repair } from '../warnings.js';
import type { Piece } from './block.js';
import { decodeText, isBinary } from './encoding.js';
import { scanPem } from './pem.js';

/** Text or bytes in any supported format. */
export type Input = string | ArrayBufferView | ArrayBuffer;

/** The one stage between input and the parsers: it finds the blocks, and reports each repair. */
class CleanUp {
  readonly pieces: Piece[] = [];
  readonly #limits: Limits;
  readonly #repair: Repair;

  constructor(limits: Limits, repair: Repair) {
    this.#limits = limits;
    this.#repair = repair;
  }

  bytes(bytes: Uint8Array): void {
    if (isBinary(bytes)) {
      this.#binary(new Uint8Array(bytes));
      return;
    }
    const { text, flaw } = decodeText(bytes);
    if (flaw !== undefined) this.#repair('encoding', flaw);
    this.text(text);
  }

  text(text: string): void {
    scanPem(text, this.#repair, (piece) => {
      if (piece.kind !== 'text' || /\S/.test(piece.text)) this.#emit(piece);
    });
  }

  /** DER files are sometimes joined with `cat`, or saved with a line end. */
  #binary(bytes: Uint8Array): void {
    const elements: Uint8Array[] = [];
    const reader = new DerReader(bytes, 'data');
    let length = 0;
    try {
      while (reader.peek() === Tag.sequence && elements.length <= this.#limits.maxEntries) {
        const element = reader.element();
        elements.push(element);
        length += element.length;
      }
    } catch (error) {
      if (!hasCode(error, 'MALFORMED')) throw error;
    }
    const rest = bytes.subarray(length);
    const isPadding = length > 0 && rest.every((byte) => byte <= 0x20);
    if (isPadding && rest.length > 0) this.#repair('padding', 'blank bytes follow its end');
    const blocks = isPadding ? elements : rest[0] === Tag.sequence ? [...elements, rest] : [bytes];
    for (const block of blocks) this.#emit({ kind: 'binary', bytes: block });
  }

  #emit(piece: Piece): void {
    enforceLimit(this.#limits, 'maxEntries', this.pieces.push(piece), 'The number of entries');
  }
}

/** Views of another realm, such as a test sandbox, fail `instanceof`. */
export function asBytes(input: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  return Object.prototype.toString.call(input) === '[object ArrayBuffer]'
    ? new Uint8Array(input as ArrayBuffer)
    : undefined;
}

export function cleanUp(input: Input, limits: Limits, repair: Repair): Piece[] {
  const stage = new CleanUp(limits, repair);
  const data = typeof input === 'string' ? input : asBytes(input);
  if (data === undefined) {
    const hint =
      (input as unknown) === undefined
        ? ' If it comes from an environment variable, check that it is set.'
        : '';
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      `Expected a string, bytes or a JWK, and got ${typeof input}.${hint}`,
    );
  }
  enforceLimit(limits, 'maxInputBytes', data.length, 'The size of the input');
  if (typeof data === 'string') stage.text(data);
  else stage.bytes(data);
  return stage.pieces;
}
