import { arithmetic, bytes, deferCheck, ensureValid, type Services, type tasks } from '@keyslot/core';
import { bits, type RsaKey, secretOf } from './key.js';
import { gcd, isSquare } from './numbers.js';
import { saltRoom } from './padding.js';
import { ensureNotWeak } from './weak.js';

const { toBigInt } = bytes;
const USUAL_EXPONENT = 65537n;
// The least that OpenSSL makes.
const FEWEST_BITS = 512;
const POWER = 'the modulus is a power of a prime, or as easily factored';

/** A known factor that is coprime to the rest shows at once that n is neither a prime nor a power of one. */
function splits(n: bigint, factor: Uint8Array | undefined): boolean {
  const p = factor ? toBigInt(factor) : 0n;
  return p > 1n && p < n && n % p === 0n && gcd(n / p, p) === 1n;
}

/** SP 800-56B section 6.4.2.2. */
export function checkPublic(key: RsaKey, services: Services): void {
  const [n, e] = [toBigInt(key.n), toBigInt(key.e)];
  ensureValid(e > 1n, 'the public exponent is not above 1');
  ensureValid(e % 2n === 1n, 'the public exponent is even');
  ensureValid(e < n, 'the public exponent is not below the modulus');
  ensureValid(n % 2n === 1n, 'the modulus is even');
  ensureValid(arithmetic.smallFactor(n) === undefined, 'the modulus has a small factor');
  ensureValid(bits(key) >= FEWEST_BITS, `the modulus has fewer than ${FEWEST_BITS} bits`);
  ensureValid(!isSquare(n), POWER);
  ensureNotWeak(n, e);
  if (!splits(n, key.secret?.p)) deferCheck(services, checkingComposite(n, services));
}

function* checkingComposite(n: bigint, { platform }: Services): tasks.Task<void> {
  yield;
  // If n is a power of the prime p, then p divides this.
  const fermat = (platform.publicModPow?.(2n, n - 1n, n) ?? (yield* arithmetic.powering(2n, n - 1n, n))) - 1n;
  ensureValid(fermat !== 0n, 'the modulus is prime');
  ensureValid(gcd(fermat, n) === 1n, POWER);
}

/** Checks that the private values fit each other and the public ones (RFC 8017 section 3.2). Returns the primes. */
export function checkConsistency(key: RsaKey): bigint[] {
  const { d, p, q, dp, dq, qi, others } = secretOf(key);
  const [n, e, privateExponent] = [toBigInt(key.n), toBigInt(key.e), toBigInt(d)];
  const factors = [{ prime: p, exponent: dp }, { prime: q, exponent: dq }, ...others];
  const primes = factors.map(({ prime }) => toBigInt(prime));
  const product = primes.reduce((partial, prime) => (partial > n ? 0n : partial * prime), 1n);
  ensureValid(product === n && !primes.includes(1n), 'the product of the primes is not the modulus');

  let earlier = 1n;
  for (const [i, factor] of factors.entries()) {
    const prime = toBigInt(factor.prime);
    ensureValid(
      (privateExponent * e - 1n) % (prime - 1n) === 0n,
      'the private exponent d is not the inverse of e',
    );
    ensureValid(
      toBigInt(factor.exponent) === privateExponent % (prime - 1n),
      `CRT exponent ${i + 1} does not agree with d`,
    );
    if ('coefficient' in factor) ensureInverse(factor.coefficient, earlier, prime);
    earlier *= prime;
  }
  ensureInverse(qi, toBigInt(q), toBigInt(p));
  return primes;
}

function ensureInverse(coefficient: Uint8Array, of: bigint, prime: bigint): void {
  const value = toBigInt(coefficient);
  ensureValid(
    value < prime && (value * of) % prime === 1n,
    'a CRT coefficient does not agree with the primes',
  );
}

export function checkPrivate(key: RsaKey, services: Services): void {
  for (const [i, prime] of checkConsistency(key).entries()) {
    arithmetic.ensurePrime(prime, `prime ${i + 1} is not prime`, services);
  }
}

export function checkParameters(key: RsaKey): void {
  const restrictions = key.pss?.restrictions;
  if (!restrictions) return;
  const room = saltRoom(bits(key), restrictions.digest);
  ensureValid(restrictions.saltLength <= room, 'the modulus is too short for the PSS digest and salt length');
}

/** Two bare numbers could also be DH parameters, whose first is prime. */
export function isPlausible({ n, e, secret }: RsaKey): boolean {
  const exponent = toBigInt(e);
  return (
    secret !== undefined ||
    exponent === USUAL_EXPONENT ||
    (exponent % 2n === 1n && !arithmetic.looksPrime(toBigInt(n)))
  );
}
