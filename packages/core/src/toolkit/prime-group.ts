import { bitLength, fromBigInt, toBigInt } from '../bytes/bytes.js';
import { DerReader } from '../der/reader.js';
import { ensureValid } from '../errors.js';
import { assertMayFallBack } from '../platform/refusal.js';
import type { Services } from '../services/services.js';
import { enforceLimit } from '../settings/limits.js';
import { ensurePrime, modPow, powering, randomBelow } from './arithmetic.js';
import { printNumber } from './print.js';
import { deferCheck } from './slow-checks.js';
import { runNow, type Task } from './tasks.js';

// Arithmetic modulo a prime. It is here because packs may not import each other, and two need it.

/** The numbers that `g` generates modulo the prime `p`; there are `q` of them, if that is known. */
export interface Group {
  readonly p: bigint;
  readonly g: bigint;
  readonly q?: bigint;
}

/** A group, with a private value `x` and a public value `y = g^x` as far as they are known. */
export interface Pair<G extends Group = Group> {
  readonly group: G;
  /** Bytes, so that they can be zeroed. */
  readonly x?: Uint8Array;
  y?: bigint;
}

// SP 800-57 part 1, table 2: modulus bits and their strength.
const STRENGTHS = [
  [15360, 256],
  [7680, 192],
  [3072, 128],
  [2048, 112],
  [1024, 80],
] as const;

// The least that OpenSSL and FIPS 186 have ever taken. Below these, a logarithm takes moments.
const FEWEST_PRIME_BITS = 512;
const FEWEST_ORDER_BITS = 160;
// No generator gives a shorter value by chance, and a search finds one in 2^32 steps.
const FEWEST_PRIVATE_BITS = 64;
const HALVES_DISAGREE = 'the private value x does not give the public value y';

function readDigits(reader: DerReader, { limits }: Services): Uint8Array {
  const digits = reader.unsigned();
  enforceLimit(limits, 'maxPrimeBits', bitLength(digits), 'The bit length of a number in the key');
  return digits;
}

/** Reads an INTEGER that is within `limits.maxPrimeBits`. */
export function readNumber(reader: DerReader, services: Services): bigint {
  return toBigInt(readDigits(reader, services));
}

/** Decodes a private value that is one INTEGER. */
export function decodePrivateValue(encoded: Uint8Array, services: Services): Uint8Array {
  const reader = new DerReader(encoded, "key's value");
  const digits = readDigits(reader, services);
  reader.end();
  return digits;
}

/** Decodes a public value that is one INTEGER. */
export function decodePublicValue(encoded: Uint8Array, services: Services): bigint {
  return toBigInt(decodePrivateValue(encoded, services));
}

/** Refuses a group that arithmetic cannot be done in at all. */
export function usable<G extends Group>(group: G): G {
  ensureValid(group.p > 2n && group.q !== 0n, 'the modulus p or the order q is too small to form a group');
  return group;
}

/** A new pair whose private value is below `bound`. */
export function generate<G extends Group>(group: G, bound: bigint, services: Services): Pair<G> {
  assertMayFallBack(services);
  return { group, x: fromBigInt(randomBelow(bound, services)) };
}

/** `x`, which must be there. */
export function privateValue({ x }: { readonly x?: Uint8Array }): Uint8Array {
  if (!x) throw new TypeError('A private slot was given a public key.');
  return x;
}

/** `y`, derived on first use if it was not stored. */
export function publicValue(pair: Pair): bigint {
  return (pair.y ??= modPow(pair.group.g, toBigInt(privateValue(pair)), pair.group.p));
}

/** Whether `p`, `g` and `q` are the same. */
export function sameGroup(a: Group, b: Group): boolean {
  return a.p === b.p && a.g === b.g && a.q === b.q;
}

/** Whether `y` is the same. */
export function samePublicValue(a: Pair, b: Pair): boolean {
  return publicValue(a) === publicValue(b);
}

/** Zeroes `x`. */
export function free({ x }: { readonly x?: Uint8Array }): void {
  x?.fill(0);
}

/** Strength by the size of `p`, capped at half the bits of the exponent. */
export function securityBits({ p }: Group, exponentBits = Infinity): number {
  const strength = STRENGTHS.find(([bits]) => bitLength(p) >= bits)?.[1] ?? 0;
  return exponentBits < 160 ? 0 : Math.min(strength, Math.floor(exponentBits / 2));
}

/** Whether `q` could be a subgroup's order, and is not a small generator that happens to divide `p - 1`. */
export function hasPlausibleOrder({ p, q = 0n }: Group): boolean {
  return q > 2n ** 64n && (p - 1n) % q === 0n;
}

/** Refuses a toy group, in which anyone can find a private value or forge a signature. */
export function checkSize({ p, q }: Group): void {
  ensureValid(bitLength(p) >= FEWEST_PRIME_BITS, `the modulus p has fewer than ${FEWEST_PRIME_BITS} bits`);
  ensureValid(
    q === undefined || bitLength(q) >= FEWEST_ORDER_BITS,
    `the subgroup order q has fewer than ${FEWEST_ORDER_BITS} bits`,
  );
}

/** Checks that `p` and `q` are prime and that `g` has order `q` (SP 800-56A section 5.5.2). */
export function checkGroup({ p, g, q }: Group, services: Services): void {
  checkSize({ p, g, q });
  ensureValid(g > 1n && g < p - 1n, 'the generator g is not between 1 and p - 1');
  ensurePrime(p, 'the modulus p is not prime', services);
  if (q === undefined) return;
  ensurePrime(q, 'the subgroup order q is not prime', services);
  ensureValid((p - 1n) % q === 0n, 'q does not divide p - 1');
  deferCheck(services, ensureOrder(g, { p, g, q }, 'the generator g does not have order q'));
}

function* ensureOrder(value: bigint, { p, q }: Group, reason: string): Task<void> {
  ensureValid(q === undefined || (yield* powering(value, q, p)) === 1n, reason);
}

/** `checkPublicValue`, as a task that also derives `y` if it must. */
export function* checkingPublic(pair: Pair, group = pair.group): Task<void> {
  const y = (pair.y ??= yield* powering(group.g, toBigInt(privateValue(pair)), group.p));
  ensureValid(y > 1n && y < group.p - 1n, 'the public value y is not between 1 and p - 1');
  yield* ensureOrder(y, group, 'the public value y is not in the subgroup of order q');
}

/** Checks that a public value is in the group (SP 800-56A section 5.6.2.3.1). */
export function checkPublicValue(group: Group, y: bigint): void {
  runNow(checkingPublic({ group, y }));
}

/** `checkPrivateValue`, as a task. */
export function* checkingPrivate(pair: Pair): Task<void> {
  const { p, q, g } = pair.group;
  const x = toBigInt(privateValue(pair));
  ensureValid(x > 0n && x < (q ?? p - 1n), 'the private value x is out of range');
  ensureValid(bitLength(x) >= FEWEST_PRIVATE_BITS, 'the private value x is small enough to guess');
  ensureValid(pair.y === undefined || pair.y === (yield* powering(g, x, p)), HALVES_DISAGREE);
}

/** Checks that the private value is in range and gives the public one. */
export function checkPrivateValue(pair: Pair): void {
  runNow(checkingPrivate(pair));
}

/** Checks that `x` gives `y`. */
export function checkHalvesAgree({ group, x, y }: Pair): void {
  ensureValid(y === undefined || y === publicValue({ group, x }), HALVES_DISAGREE);
}

/** P, Q and G as OpenSSL prints them. */
export function print({ p, g, q }: Group): string {
  return printNumber('P:   ', p) + (q === undefined ? '' : printNumber('Q:   ', q)) + printNumber('G:   ', g);
}
