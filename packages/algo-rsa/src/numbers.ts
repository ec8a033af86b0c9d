import { bytes } from '@keyslot/core';

// Two doubles of this size add up exactly, with room for the cofactors.
const LEADING_BITS = 50;
const SMALL = 1n << BigInt(LEADING_BITS);
const SQUARE_MODULI = [64, 63, 65, 11, 17, 19, 23];
const SQUARE_FILTER = BigInt(SQUARE_MODULI.reduce((product, modulus) => product * modulus));
const SQUARES = SQUARE_MODULI.map(
  (modulus) => [modulus, new Set(Array.from({ length: modulus }, (_, i) => (i * i) % modulus))] as const,
);

/** Lehmer's method (Knuth, volume 2, algorithm 4.5.2 L), which does most of Euclid's steps on the leading bits alone. */
export function gcd(first: bigint, second: bigint): bigint {
  let [u, v] = first > second ? [first, second] : [second, first];
  while (v >= SMALL) {
    const shift = BigInt(bytes.bitLength(u) - LEADING_BITS);
    let [x, y, a, b, c, d] = [Number(u >> shift), Number(v >> shift), 1, 0, 0, 1];
    while (y + c !== 0 && y + d !== 0) {
      const quotient = Math.floor((x + a) / (y + c));
      if (quotient !== Math.floor((x + b) / (y + d))) break;
      [x, y, a, b, c, d] = [y, x - quotient * y, c, d, a - quotient * c, b - quotient * d];
    }
    [u, v] = b === 0 ? [v, u % v] : [BigInt(a) * u + BigInt(b) * v, BigInt(c) * u + BigInt(d) * v];
  }
  while (v !== 0n) [u, v] = [v, u % v];
  return u;
}

/** Rounded down, by Newton's method. */
export function squareRoot(value: bigint): bigint {
  if (value === 0n) return 0n;
  let root = 1n << BigInt((bytes.bitLength(value) >> 1) + 1);
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) root = next;
  return root;
}

export function isSquare(value: bigint): boolean {
  if (value < 0n) return false;
  const residue = Number(value % SQUARE_FILTER);
  return (
    SQUARES.every(([modulus, squares]) => squares.has(residue % modulus)) && squareRoot(value) ** 2n === value
  );
}
