import { asBytes } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { Stream, StreamSource } from '../methods/signing.js';
import { pause } from '../platform/pause.js';
import type { Digest } from '../services/digests.js';
import type { Services } from '../services/services.js';
import { enforceLimit } from '../settings/limits.js';
import { begin, chunksOf, Hold, type Loose } from './stream-sources.js';

// Hashing this much in JavaScript takes a few milliseconds.
const SLICE_BYTES = 2 ** 18;
const SLICE_MS = 4;

export class DataStream implements Stream {
  isSpent = false;
  /** Whether anyone has asked for the data. */
  isUsed = false;
  #bytes: Uint8Array | undefined;
  readonly #source: Loose;
  readonly #hold: Hold;
  readonly #services: Services;
  readonly #advice: string;
  readonly #hashes = new Map<string, Uint8Array>();

  /** Bytes must be the stream's own. `advice` says what to do if the data is too long to gather. */
  constructor(source: StreamSource | Uint8Array, services: Services, advice: string) {
    this.#bytes = ArrayBuffer.isView(source) ? source : undefined;
    this.#source = source as Loose;
    this.#hold = new Hold(this.#source);
    this.#services = services;
    this.#advice = advice;
  }

  get bytes(): Uint8Array | undefined {
    this.isUsed = true;
    return this.#bytes;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    if (!this.bytes) begin(this);
    this.isSpent = !this.bytes;
    let [deadline, received] = [Date.now() + SLICE_MS, 0];
    try {
      for await (const chunk of this.bytes ? [this.bytes] : chunksOf(this.#source)) {
        const bytes = asBytes(chunk);
        // Text may have been decoded with loss, and so stand for many files.
        if (!bytes)
          throw new KeyslotError('INVALID_ARGUMENT', `A stream must give bytes, not ${typeof chunk}.`);
        this.#hold.assertAlone((received += bytes.length));
        for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
          yield bytes.subarray(at, at + SLICE_BYTES);
          if (Date.now() < deadline) continue;
          await pause();
          deadline = Date.now() + SLICE_MS;
        }
      }
      this.#hold.assertAlone(received);
    } catch (cause) {
      if (cause instanceof KeyslotError) throw cause;
      throw new KeyslotError('IO', `The stream failed. The error's "cause" has the details.`, { cause });
    }
  }

  async hash(digest: Digest): Promise<Uint8Array> {
    const known = this.#hashes.get(digest.name);
    if (known) return known.slice();
    const hasher = this.#services.platform.createHash?.(digest.name, digest.size) ?? digest.create?.();
    if (hasher) for await (const chunk of this) hasher.update(chunk);
    const hash = new Uint8Array(hasher?.digest() ?? digest.hash(await this.whole()));
    this.#hashes.set(digest.name, hash);
    return hash.slice();
  }

  async whole(): Promise<Uint8Array> {
    if (this.bytes) return this.bytes;
    const chunks = [];
    let size = 0;
    for await (const chunk of this) {
      const what = `All the data is needed in memory here. ${this.#advice}Its size so far`;
      enforceLimit(this.#services.limits, 'maxInputBytes', (size += chunk.length), what);
      chunks.push(chunk.slice());
    }
    const whole = new Uint8Array(size);
    chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
    this.isSpent = false;
    return (this.#bytes = whole);
  }

  /** Lets go of a source that was never read. */
  close(): void {
    if (!this.isSpent && !this.#bytes) this.#hold.release();
  }
}
