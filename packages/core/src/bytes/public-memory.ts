// Allocating a typed array is half the cost of reading a public key, so public keys share slabs.
// Private keys never do.

const SLOT_LENGTH = 640;
const SLOTS = 16;

const slabs = new WeakSet<ArrayBufferLike>();
let slab = new ArrayBuffer(0);
let used = 0;

/** Zeroed memory for data that is not secret. */
export function publicMemory(length: number): Uint8Array {
  if (length > SLOT_LENGTH) return new Uint8Array(length);
  if (used === slab.byteLength) {
    slabs.add((slab = new ArrayBuffer(SLOT_LENGTH * SLOTS)));
    used = 0;
  }
  used += SLOT_LENGTH;
  return new Uint8Array(slab, used - SLOT_LENGTH, length);
}

export function publicCopy(bytes: Uint8Array): Uint8Array {
  const copy = publicMemory(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Where a view starts within the data that it is a view of. */
export function offsetOf({ buffer, byteOffset }: Uint8Array): number {
  return slabs.has(buffer) ? byteOffset % SLOT_LENGTH : byteOffset;
}
