import { genCrystals, XOF128 } from '@noble/post-quantum/_crystals.js';
import { PARAMS } from '@noble/post-quantum/ml-dsa.js';

// The parts of expanded private keys that noble takes on trust.

const N = 256;
const KEM_Q = 3329;
const DSA_Q = 8380417;
const DROPPED_BITS = 13;
// rho, K and tr.
const DSA_HEADER_LENGTH = 128;
const DSA_SETS: Readonly<Record<string, number>> = { 'ML-DSA-44': 2, 'ML-DSA-65': 3, 'ML-DSA-87': 5 };

/** Reads one polynomial after another, each of little-endian coefficients (FIPS 204 section 7.1). */
function polynomialReader(packed: Uint8Array): (width: number) => Int32Array {
  let position = 0;
  return (width) =>
    new Int32Array(N).map(() => {
      let value = 0;
      for (let bit = 0; bit < width; bit++, position++)
        value |= (((packed[position >> 3] ?? 0) >> (position & 7)) & 1) << bit;
      return value;
    });
}

/** Whether the secret vector of an ML-KEM key is reduced (FIPS 203 section 4.2.1). */
export function isSecretReduced(expanded: Uint8Array, rank: number): boolean {
  const next = polynomialReader(expanded);
  return Array.from({ length: rank }, () => next(12)).every((s) => s.every((value) => value < KEM_Q));
}

/** FIPS 204 algorithm 30. */
function sampleUniform(squeeze: () => Uint8Array): number[] {
  const coefficients: number[] = [];
  while (coefficients.length < N) {
    const block = squeeze();
    for (let at = 0; at + 3 <= block.length; at += 3) {
      const value =
        ((block[at] ?? 0) | ((block[at + 1] ?? 0) << 8) | ((block[at + 2] ?? 0) << 16)) & 0x7fffff;
      if (value < DSA_Q) coefficients.push(value);
    }
  }
  return coefficients;
}

/** Whether the t0 of an ML-DSA key is the low part of A·s1 + s2 (FIPS 204 algorithm 6). */
export function hasTrueLowBits(name: string, expanded: Uint8Array): boolean {
  const { K = 0, L = 0, ETA = 0 } = PARAMS[DSA_SETS[name] ?? 0] ?? {};
  const { mod, NTT } = genCrystals({
    N,
    Q: DSA_Q,
    F: 8347681,
    ROOT_OF_UNITY: 1753,
    newPoly: (length) => new Int32Array(length),
    isKyber: false,
    brvBits: 8,
  });
  const next = polynomialReader(expanded.subarray(DSA_HEADER_LENGTH));
  const short = () => next(ETA === 2 ? 3 : 4).map((value) => mod(ETA - value));
  const s1 = Array.from({ length: L }, () => NTT.encode(short()));
  const s2 = Array.from({ length: K }, short);
  const stream = XOF128(expanded.subarray(0, 32));
  const isTrue = s2.every((noise, row) => {
    const product = new Int32Array(N);
    for (const [column, secret] of s1.entries()) {
      const entry = sampleUniform(stream.get(column, row));
      for (let i = 0; i < N; i++) product[i] = mod((product[i] ?? 0) + (entry[i] ?? 0) * (secret[i] ?? 0));
    }
    // The key stores 2^12 - t0.
    const stored = next(DROPPED_BITS);
    return NTT.decode(product).every(
      (value, i) =>
        (mod(value + (noise[i] ?? 0)) + (stored[i] ?? 0)) % 2 ** DROPPED_BITS === 2 ** (DROPPED_BITS - 1),
    );
  });
  for (const secret of [...s1, ...s2]) secret.fill(0);
  return K > 0 && isTrue;
}
