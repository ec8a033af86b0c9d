import { hasCode, KeyslotError } from '../errors.js';
import type { Keyslot } from '../keyslot.js';
import type { Stream } from '../methods/signing.js';
import { DataStream } from '../toolkit/stream.js';

type Chunk = IteratorResult<Uint8Array, undefined>;

/** One pass over a stream for several readers. The next chunk is taken once all that are still reading have asked for it. */
class Tee {
  readonly #source: AsyncIterator<Uint8Array>;
  #readers: number;
  #waiting: ((chunk: Promise<Chunk>) => void)[] = [];

  constructor(data: Stream, readers: number) {
    this.#source = data[Symbol.asyncIterator]();
    this.#readers = readers;
  }

  branch(): { chunks: AsyncIterable<Uint8Array>; leave: () => void } {
    let hasLeft = false;
    const next = () =>
      new Promise<Chunk>((resolve) => {
        if (hasLeft) throw new KeyslotError('INVALID_ARGUMENT', 'The stream has already been read.');
        this.#waiting.push(resolve);
        this.#advance();
      });
    const leave = () => {
      if (!hasLeft) this.#readers--;
      hasLeft = true;
      this.#advance();
    };
    return { chunks: { [Symbol.asyncIterator]: () => ({ next }) }, leave };
  }

  async close(): Promise<void> {
    await this.#source.return?.();
  }

  #advance(): void {
    if (this.#waiting.length === 0 || this.#waiting.length < this.#readers) return;
    const chunk = this.#source.next() as Promise<Chunk>;
    for (const resolve of this.#waiting.splice(0)) resolve(chunk);
  }
}

/** Runs each reader on the whole of `data`, which is read once, and gives how each has ended. */
export async function share<T>(
  keys: Keyslot,
  data: Stream,
  readers: readonly ((data: Stream) => Promise<T>)[],
): Promise<PromiseSettledResult<T>[]> {
  if (readers.length < 2 || data.bytes) return Promise.allSettled(readers.map(async (read) => read(data)));
  const tee = new Tee(data, readers.length);
  const { services, advice } = keys.streamSettings();
  let gathering: Promise<Uint8Array> | undefined;
  const outcomes = await Promise.allSettled(
    readers.map(async (read) => {
      const { chunks, leave } = tee.branch();
      const own = new DataStream(chunks, services, advice);
      const gather = own.whole.bind(own);
      // All who need the whole data share the one copy that the first of them gathers.
      own.whole = () => {
        if (gathering && !own.isSpent) leave();
        return (gathering ??= gather());
      };
      try {
        return await read(own);
      } finally {
        leave();
      }
    }),
  );
  await tee.close();
  return outcomes;
}

/** The first attempt that succeeded. If none did, one that could not tell outweighs a no, since it may have been the right one. */
export function anyOf<T>(outcomes: readonly PromiseSettledResult<T>[]): T {
  const errors: unknown[] = [];
  for (const outcome of outcomes) {
    if (outcome.status === 'fulfilled') return outcome.value;
    errors.push(outcome.reason);
  }
  const isNo = (error: unknown) => hasCode(error, 'BAD_SIGNATURE') || hasCode(error, 'UNTRUSTED');
  throw (
    errors.find((error) => !isNo(error)) ?? errors.find((error) => hasCode(error, 'UNTRUSTED')) ?? errors[0]
  );
}
