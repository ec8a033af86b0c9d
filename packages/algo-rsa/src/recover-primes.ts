import { arithmetic, ensureValid, KeyslotError, type Services } from '@keyslot/core';

// Each try succeeds at least half the time.
const TRIES = 100;

function gcd(a: bigint, b: bigint): bigint {
  let [x, y] = [a, b];
  while (y !== 0n) [x, y] = [y, x % y];
  return x;
}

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
  ensureValid(root === 1n, 'the private exponent d is not the inverse of e');
  return undefined;
}

/** The two primes of n, larger first, from its exponents (SP 800-56B appendix C.1). */
export function recoverPrimes(n: bigint, e: bigint, d: bigint, services: Services): [bigint, bigint] {
  // A prime or a power of one has no such roots, and would use up every try.
  ensureValid(n > 3n && n % 2n === 1n && d * e > 1n, 'the private exponent d is not the inverse of e');
  ensureValid(
    gcd(n, arithmetic.modPow(2n, n - 1n, n) - 1n) === 1n,
    'the modulus is a prime, or as easily factored',
  );
  for (let tries = 0; tries < TRIES; tries++) {
    const root = nontrivialRoot(arithmetic.randomBelow(n, services), d * e - 1n, n);
    if (root === undefined) continue;
    const p = gcd(n, root - 1n);
    const q = n / p;
    if (arithmetic.looksPrime(p) && arithmetic.looksPrime(q)) return p > q ? [p, q] : [q, p];
    break;
  }
  throw new KeyslotError(
    'UNSUPPORTED_FORMAT',
    'The JWK has no "p" and "q", and its modulus is not two primes. Export it again with all its members.',
  );
}
