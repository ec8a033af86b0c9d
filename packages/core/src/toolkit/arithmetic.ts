import { bitLength, toBigInt } from '../bytes/bytes.js';
import { ensureValid } from '../errors.js';
import type { Services } from '../services/services.js';
import { deferCheck } from './slow-checks.js';
import { either, runNow, type Task } from './tasks.js';

// Miller-Rabin passes a chosen composite once in 4^rounds at worst, so 64 rounds give 128 bits.
const PRIMALITY_ROUNDS = 64;

// SP 800-89 section 5.3.3 asks that a modulus have no factor below 752.
const SMALL_FACTOR_BOUND = 752;
// So many of them multiply to a safe integer, and then cost one long division together.
const BATCH = 5;

let primeBatches: { product: bigint; primes: number[] }[] | undefined;

function batchSmallPrimes() {
  const all: number[] = [];
  for (let candidate = 2; candidate < SMALL_FACTOR_BOUND; candidate++)
    if (all.every((prime) => candidate % prime !== 0)) all.push(candidate);
  return Array.from({ length: Math.ceil(all.length / BATCH) }, (_, i) => {
    const primes = all.slice(i * BATCH, (i + 1) * BATCH);
    return { primes, product: BigInt(primes.reduce((product, prime) => product * prime)) };
  });
}

/** `base ** exponent % modulus`. BigInt arithmetic does not run in constant time. */
export function modPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  return runNow(powering(base, exponent, modulus));
}

/** `modPow`, as a task. */
export function* powering(base: bigint, exponent: bigint, modulus: bigint): Task<bigint> {
  const powers = [1n % modulus, base % modulus];
  let result = 1n % modulus;
  for (const digit of exponent.toString(16)) {
    for (let i = 0; i < 4; i++) result = (result * result) % modulus;
    yield;
    const window = parseInt(digit, 16);
    while (powers.length <= window) powers.push(((powers.at(-1) ?? 1n) * base) % modulus);
    if (window > 0) result = (result * (powers[window] ?? 1n)) % modulus;
  }
  return result;
}

/** The inverse of `value` modulo `modulus`, or `undefined` if they share a factor. */
export function modInverse(value: bigint, modulus: bigint): bigint | undefined {
  let [remainder, nextRemainder] = [modulus, value % modulus];
  let [factor, nextFactor] = [0n, 1n];
  while (nextRemainder !== 0n) {
    const quotient = remainder / nextRemainder;
    [remainder, nextRemainder] = [nextRemainder, remainder - quotient * nextRemainder];
    [factor, nextFactor] = [nextFactor, factor - quotient * nextFactor];
  }
  return remainder === 1n ? (factor + modulus) % modulus : undefined;
}

/** The least prime below 752 that divides `value`, if there is one. */
export function smallFactor(value: bigint): bigint | undefined {
  for (const { product, primes } of (primeBatches ??= batchSmallPrimes())) {
    const residue = Number(value % product);
    const factor = primes.find((prime) => residue % prime === 0);
    if (factor !== undefined) return BigInt(factor);
  }
  return undefined;
}

/** A number from 1 to `bound - 1`. 64 extra bits make the bias negligible (FIPS 186-4 B.1.1). */
export function randomBelow(bound: bigint, { random }: Services): bigint {
  return (toBigInt(random(Math.ceil(bitLength(bound) / 8) + 8)) % (bound - 1n)) + 1n;
}

function* passesMillerRabin(candidate: bigint, base: bigint): Task<boolean> {
  let odd = candidate - 1n;
  let twos = 0;
  for (; odd % 2n === 0n; odd /= 2n) twos++;
  let power = yield* powering(base, odd, candidate);
  if (power === 1n) return true;
  for (; twos > 0; twos--, power = (power * power) % candidate) if (power === candidate - 1n) return true;
  return false;
}

/** One Miller-Rabin round: a cheap guess that a chosen composite can fool. */
export function looksPrime(candidate: bigint): boolean {
  const factor = smallFactor(candidate);
  return (
    candidate > 1n && (factor === undefined ? runNow(passesMillerRabin(candidate, 2n)) : factor === candidate)
  );
}

function* testingPrime(candidate: bigint, services: Services): Task<boolean> {
  const { platform } = services;
  const now = () => platform.isPrime?.(candidate);
  const verdict = yield* either(now, async () =>
    platform.isPrimeAsync ? platform.isPrimeAsync(candidate) : now(),
  );
  if (verdict !== undefined) return verdict;
  const factor = smallFactor(candidate);
  if (candidate < 2n || factor !== undefined) return factor === candidate;
  for (let round = 0; round < PRIMALITY_ROUNDS; round++) {
    if (!(yield* passesMillerRabin(candidate, randomBelow(candidate, services)))) return false;
  }
  return true;
}

/** Whether `candidate` is prime, wrong at most once in 2^128 even for a chosen one. */
export function isPrime(candidate: bigint, services: Services): boolean {
  return runNow(testingPrime(candidate, services));
}

/** Throws `INVALID_KEY` with `reason` unless `candidate` is prime. In a check slot, the slow part waits until the key's cheap checks have passed. */
export function ensurePrime(candidate: bigint, reason: string, services: Services): void {
  ensureValid((smallFactor(candidate) ?? candidate) === candidate, reason);
  function* ensuring(): Task<void> {
    ensureValid(yield* testingPrime(candidate, services), reason);
  }
  deferCheck(services, ensuring(), bitLength(candidate));
}
