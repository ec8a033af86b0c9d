import { asBytes, classOf } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { Stream, StreamSource } from '../methods/signing.js';
import { pause } from '../platform/pause.js';
import type { Digest } from '../services/digests.js';
import type { Services } from '../services/services.js';
import { enforceLimit } from '../settings/limits.js';

// Hashing this much in JavaScript takes a few milliseconds.
const SLICE_BYTES = 2 ** 18;
const SLICE_MS = 4;

/** What the kinds of source may have. Node's streams have the last four. */
type Loose = Partial<
  AsyncIterable<unknown> &
    Pick<ReadableStream<unknown>, 'getReader'> & {
      stream(): Loose;
      readableEnded: boolean;
      readableDidRead: boolean;
      on(event: string, listener: () => void): void;
      destroy(): void;
    }
>;

// What is left of a stream that was begun, or is shared, would pass for the whole file.
const begun = new WeakSet<object>();

function begin<T extends object>(source: T, isSpent = false): T {
  if (isSpent || begun.has(source))
    throw new KeyslotError('INVALID_ARGUMENT', 'The stream has already been read. Open it again.');
  begun.add(source);
  return source;
}

/** The standard tells only a Response whether a web stream was read. Node says so itself, at less cost. */
function isDisturbed(source: object): boolean {
  const stated: unknown = Reflect.get(source, Symbol.for('nodejs.stream.disturbed'));
  if (typeof stated === 'boolean') return stated;
  if (classOf(source) !== 'ReadableStream' || typeof Response !== 'function') return false;
  try {
    new Response(source as ReadableStream<Uint8Array<ArrayBuffer>>);
    return false;
  } catch {
    return true;
  }
}

export function isStreamSource(data: unknown): data is StreamSource {
  const source = Object(data) as Loose;
  return Symbol.asyncIterator in source || 'getReader' in source || /^(Blob|File)$/.test(classOf(data));
}

/** Not every browser can iterate a ReadableStream. */
async function* chunksOf(source: Loose): AsyncGenerator<unknown, void> {
  const reader = source.getReader && begin(source, isDisturbed(source)).getReader?.();
  if (!reader) {
    // The caller may pipe a Node stream right after the call, and must then get the bytes that we do.
    if (source.on) await Promise.resolve();
    const iterator = (source.on ? begin(source, source.readableDidRead) : source)[Symbol.asyncIterator]?.();
    yield* iterator ? { [Symbol.asyncIterator]: () => begin(iterator) } : chunksOf(source.stream?.() ?? {});
    return;
  }
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    reader.cancel().catch(() => undefined);
    (reader as Partial<typeof reader>).releaseLock?.();
  }
}

export class DataStream implements Stream {
  isSpent = false;
  /** Whether anyone has asked for the data. */
  isUsed = false;
  #bytes: Uint8Array | undefined;
  readonly #source: Loose;
  readonly #hadEnded: boolean;
  readonly #services: Services;
  readonly #advice: string;
  readonly #hashes = new Map<string, Uint8Array>();

  /** Bytes must be the stream's own. `advice` says what to do if the data is too long to gather. */
  constructor(source: StreamSource | Uint8Array, services: Services, advice: string) {
    this.#bytes = source instanceof Uint8Array ? source : undefined;
    this.#source = source as Loose;
    this.#hadEnded = this.#source.readableEnded === true;
    this.#services = services;
    this.#advice = advice;
    // An error before the first read would otherwise end the process. Reading reports it.
    this.#source.on?.('error', () => undefined);
    // This keeps a stream that is piped or listened to from flowing past before we read it.
    this.#source.on?.('readable', () => undefined);
  }

  get bytes(): Uint8Array | undefined {
    this.isUsed = true;
    return this.#bytes;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    if (!this.bytes) begin(this, this.#hadEnded);
    this.isSpent = !this.bytes;
    let deadline = Date.now() + SLICE_MS;
    try {
      for await (const chunk of this.bytes ? [this.bytes] : chunksOf(this.#source)) {
        const bytes = asBytes(chunk);
        // Text may have been decoded with loss, and so stand for many files.
        if (!bytes)
          throw new KeyslotError('INVALID_ARGUMENT', `A stream must give bytes, not ${typeof chunk}.`);
        for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
          yield bytes.subarray(at, at + SLICE_BYTES);
          if (Date.now() < deadline) continue;
          await pause();
          deadline = Date.now() + SLICE_MS;
        }
      }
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

  /** Frees a file that was never read. */
  close(): void {
    if (!this.isSpent && !this.#bytes) this.#source.destroy?.();
  }
}
