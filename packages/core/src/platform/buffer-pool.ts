interface BufferClass {
  allocUnsafe(length: number): Uint8Array;
}

/**
 * Node decodes a JWK's secret into the pool that all small Buffers share. `work` is synchronous, so whatever
 * lies between a mark made before it and one made after is its own, and is zeroed.
 */
export function withCleanPool<T>(buffers: BufferClass, work: () => T): T {
  const before = buffers.allocUnsafe(1);
  try {
    return work();
  } finally {
    const after = buffers.allocUnsafe(1);
    const isSamePool = before.buffer === after.buffer;
    new Uint8Array(before.buffer).fill(0, before.byteOffset, isSamePool ? after.byteOffset : undefined);
    if (!isSamePool) new Uint8Array(after.buffer).fill(0, 0, after.byteOffset);
  }
}
