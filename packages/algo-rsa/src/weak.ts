import { bytes, ensureValid } from '@keyslot/core';
import { isSquare, squareRoot } from './numbers.js';

// Keys that anyone can factor from the public half alone.

// The CA/Browser Forum's Baseline Requirements, section 6.1.1.3, ask for 100.
const FERMAT_ROUNDS = 128;
// Every size of ROCA key is built on the primes up to this one. A sound key fits them all once in 2^27.
const LAST_ROCA_PRIME = 167;
const ROCA_GENERATOR = 65537;
const MOST_COMMON_FACTOR = 512n;

/** n = a² - b², with a barely above the root of n. A square is left to the test for powers. */
function hasClosePrimes(n: bigint): boolean {
  let a = squareRoot(n) + 1n;
  for (let round = 0, excess = a * a - n; round < FERMAT_ROUNDS; round++, excess += 2n * a++ + 1n)
    if (isSquare(excess)) return true;
  return false;
}

function isPowerOfGenerator(residue: number, modulus: number): boolean {
  let power = 1;
  do if (power === residue) return true;
  while ((power = (power * ROCA_GENERATOR) % modulus) !== 1);
  return false;
}

/** CVE-2017-15361: modulo each small prime, n is a power of 65537. */
function hasRocaForm(n: bigint): boolean {
  const primes: number[] = [];
  for (let candidate = 3; candidate <= LAST_ROCA_PRIME; candidate += 2) {
    if (primes.some((prime) => candidate % prime === 0)) continue;
    if (!isPowerOfGenerator(Number(n % BigInt(candidate)), candidate)) return false;
    primes.push(candidate);
  }
  return true;
}

/** A small d is the denominator of a convergent k/d of e/n. The right one gives φ(n), and with it the primes. */
function fallsToWiener(n: bigint, e: bigint): boolean {
  const bits = bytes.bitLength(n);
  if (bytes.bitLength(e) < bits / 2 || e >= n) return false;
  const bound = 1n << BigInt(Math.ceil(bits / 3));
  let [x, y, earlierK, k, earlierD, d] = [n, e, 1n, 0n, 0n, 1n];
  while (y !== 0n && d < bound) {
    const term = x / y;
    [x, y, earlierK, k, earlierD, d] = [y, x - term * y, k, term * k + earlierK, d, term * d + earlierD];
    // e·d exceeds k·φ by a divisor of gcd(p - 1, q - 1), which can be more than a tiny k.
    let sum = n + 1n - (e * d) / k;
    for (let excess = 0n; excess < MOST_COMMON_FACTOR; excess += k, sum++)
      if (sum > 0n && sum < n && isSquare(sum * sum - 4n * n)) return true;
  }
  return false;
}

export function ensureLargePrivateExponent(n: bigint, e: bigint): void {
  ensureValid(!fallsToWiener(n, e), "the private exponent is so small that Wiener's attack finds it");
}

export function ensureNotWeak(n: bigint, e: bigint): void {
  ensureValid(
    !hasClosePrimes(n),
    "the primes are so close together that Fermat's method factors the modulus",
  );
  ensureValid(!hasRocaForm(n), 'the modulus has the ROCA form (CVE-2017-15361), which can be factored');
  ensureLargePrivateExponent(n, e);
}
