import { arithmetic, ensureValid, KeyslotError, type Services } from '@keyslot/core';
import { gcd } from './numbers.js';

// Each try succeeds at least half the time.
const TRIES = 100;
// OpenSSL's bound.
const MOST_PRIMES = 5;
const NOT_INVERSE = 'the private exponent d is not the inverse of e';

/** A square root of 1 other than ±1, reached from `base`, or `undefined` if this base gives none. */
function nontrivialRoot(base: bigint, multipleOfOrder: bigint, n: bigint): bigint | undefined {
  let odd = multipleOfOrder;
  let twos = 0;
  for (; odd % 2n === 0n; odd /= 2n) twos++;
  let root = arithmetic.modPow(base, odd, n);
  for (; twos > 0 && root !== 1n; twos--) {
    const square = (root * root) % n;
    if (square === 1n) return root === n - 1n ? undefined : root;
    root = square;
  }
  ensureValid(root === 1n, NOT_INVERSE);
  return undefined;
}

/** SP 800-56B appendix C.1. */
function findFactor(n: bigint, multipleOfOrder: bigint, services: Services): bigint {
  // A power of a prime has no such roots, and would use up every try.
  const common = gcd(n, arithmetic.modPow(2n, n - 1n, n) + n - 1n);
  if (common > 1n && common < n) return common;
  for (let tries = 0; tries < TRIES; tries++) {
    const root = nontrivialRoot(arithmetic.randomBelow(n, services), multipleOfOrder, n);
    if (root !== undefined) return gcd(n, root - 1n);
  }
  throw new KeyslotError('INVALID_KEY', 'Invalid key: the modulus is a power of a prime.');
}

/** The primes of n, largest first, from its exponents. */
export function recoverPrimes(n: bigint, e: bigint, d: bigint, services: Services): bigint[] {
  ensureValid(n > 3n && n % 2n === 1n && d * e > 1n, NOT_INVERSE);
  const primes = [];
  const unsplit = [n];
  for (let part = unsplit.pop(); part !== undefined; part = unsplit.pop()) {
    ensureValid(
      primes.length + unsplit.length < MOST_PRIMES,
      `the modulus has more than ${MOST_PRIMES} primes`,
    );
    const factor = arithmetic.looksPrime(part) ? undefined : findFactor(part, d * e - 1n, services);
    if (factor === undefined) primes.push(part);
    else unsplit.push(factor, part / factor);
  }
  return primes.sort((a, b) => (a > b ? -1 : 1));
}
