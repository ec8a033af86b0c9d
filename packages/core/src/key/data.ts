import { copyOfBytes } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { Services } from '../services/services.js';
import { DataStream } from '../toolkit/stream.js';
import { isStreamSource } from '../toolkit/stream-sources.js';

// More than this is hashed in slices, with pauses for the event loop.
const MOST_BYTES_AT_ONCE = 2 ** 23;

const utf8 = new TextEncoder();

/** A copy, because a slot may read it after an `await`, when the caller has reused its buffer. */
export function bytesOf(value: unknown, what: string): Uint8Array {
  const bytes = copyOfBytes(value);
  if (bytes) return bytes;
  throw new KeyslotError('INVALID_ARGUMENT', `The ${what} must be bytes, not ${typeof value}.`);
}

/** What is to be signed or verified, out of the caller's reach. */
export function dataOf(data: unknown, services: Services, advice: () => string): Uint8Array | DataStream {
  if (data instanceof DataStream) return data;
  if (isStreamSource(data)) return new DataStream(data, services, advice());
  const bytes = typeof data === 'string' ? utf8.encode(data) : bytesOf(data, 'data');
  return bytes.length > MOST_BYTES_AT_ONCE ? new DataStream(bytes, services, '') : bytes;
}
