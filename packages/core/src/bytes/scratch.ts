const SCRATCH_LENGTH = 16_384;

/**
 * Lends out working memory, because allocating a typed array costs more than encoding a key into it.
 * The memory is zeroed when `use` returns, and `use` must not borrow from the same lender.
 */
export function scratchLender(): <T>(length: number, use: (memory: Uint8Array) => T) => T {
  let shared: Uint8Array | undefined;
  return (length, use) => {
    const memory =
      length > SCRATCH_LENGTH
        ? new Uint8Array(length)
        : (shared ??= new Uint8Array(SCRATCH_LENGTH)).subarray(0, length);
    try {
      return use(memory);
    } finally {
      memory.fill(0);
    }
  };
}
