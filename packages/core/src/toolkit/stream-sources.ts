import { classOf } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { StreamSource } from '../methods/signing.js';

// The kinds of stream that callers give, and how we know that we have seen all of one.

/** What the kinds of source may have. All after `stream` are of Node's streams and their likes. */
export type Loose = Partial<
  AsyncIterable<unknown> &
    Pick<ReadableStream<unknown>, 'getReader'> & {
      stream(): Loose;
      readableEnded: boolean;
      readableDidRead: boolean;
      readableFlowing: boolean | null;
      flowing: boolean;
      on(event: string, listener: (chunk?: { length: number }) => void): void;
      off(event: string, listener: () => void): void;
      listenerCount(event: string): number;
      destroy(): void;
    }
>;

// What is left of a stream that was begun, or is shared, would pass for the whole file.
const begun = new WeakSet<object>();

const alreadyRead = () =>
  new KeyslotError(
    'INVALID_ARGUMENT',
    'The stream has already been read, or has another reader. Open it again.',
  );

export function begin<T extends object>(source: T, isSpent = false): T {
  if (isSpent || begun.has(source)) throw alreadyRead();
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
export async function* chunksOf(source: Loose): AsyncGenerator<unknown, void> {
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

/** Keeps a Node stream from flowing past before we read it. For any other source it does nothing. */
export class Hold {
  readonly #source: Loose;
  readonly #isLost: boolean;
  #emitted = 0;
  readonly #count = (chunk?: { length: number }) => (this.#emitted += chunk?.length ?? 0);
  readonly #wait = () => undefined;

  constructor(source: Loose) {
    this.#source = source;
    // Libraries' streams that only look like Node's cannot be held, and a listener would set them flowing.
    const canHold = source.readableDidRead !== undefined;
    this.#isLost =
      source.readableEnded === true || (!canHold && (source.readableFlowing ?? source.flowing) === true);
    // An error before the first read would otherwise end the process. Reading reports it.
    source.on?.('error', this.#wait);
    if (!canHold) return;
    source.on?.('readable', this.#wait);
    source.on?.('data', this.#count);
  }

  /** Throws if another reader has had any of it. Two of the listeners are ours: the one above, and the iterator's. */
  assertAlone(received: number): void {
    if (this.#isLost || this.#emitted > received || (this.#source.listenerCount?.('readable') ?? 0) > 2)
      throw alreadyRead();
  }

  /** Closes a file. Any other stream is given back, since destroying an HTTP request would cut off its answer. */
  release(): void {
    const source = this.#source;
    if ('fd' in source && 'path' in source) source.destroy?.();
    if (source.readableDidRead === undefined) return;
    source.off?.('data', this.#count);
    source.off?.('readable', this.#wait);
  }
}
