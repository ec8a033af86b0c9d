import { bytes, KeyslotError, type SharedFault } from '@keyslot/core';
import type { RsaKey } from './key.js';
import { gcd } from './numbers.js';

// Batch GCD with Bernstein's scaled remainder tree. Modulo one modulus n, the sum S of every P/m is P/n, where P is
// the product of them all. On the way down S/P is kept as a fraction, so that it takes no division but the first.

interface Tree {
  readonly product: bigint;
  /** The sum of product/m, over its moduli m. */
  readonly sum: bigint;
  /** No fewer than the product has. */
  readonly bits: bigint;
  readonly halves?: readonly [Tree, Tree];
}

// V8 holds 2^30 bits in a BigInt, and the first division takes twice those of the product.
const MOST_BYTES = 60 * 2 ** 20;
// Each level adds one rounding error.
const GUARD_BITS = 64n;

function treeOf(moduli: readonly bigint[]): Tree {
  const [only = 1n] = moduli;
  if (moduli.length < 2) return { product: only, sum: 1n, bits: BigInt(bytes.bitLength(only)) };
  const middle = moduli.length >> 1;
  const [a, b] = [treeOf(moduli.slice(0, middle)), treeOf(moduli.slice(middle))];
  return {
    product: a.product * b.product,
    sum: a.sum * b.product + b.sum * a.product,
    bits: a.bits + b.bits,
    halves: [a, b],
  };
}

/** Gives each modulus with what it has in common with all the others. `fraction` is that of S/product, in fixed point. */
function* commonFactors(
  { product, sum, bits, halves }: Tree,
  fraction = (sum << (bits + GUARD_BITS)) / product,
): Generator<[modulus: bigint, factor: bigint]> {
  if (!halves) {
    const remainder = (((fraction * product) >> (bits + GUARD_BITS - 1n)) + 1n) >> 1n;
    yield [product, gcd(product, remainder)];
    return;
  }
  for (const [half, other] of [halves, [halves[1], halves[0]]])
    yield* commonFactors(
      half,
      BigInt.asUintN(Number(half.bits + GUARD_BITS), (fraction * other.product) >> other.bits),
    );
}

/** A modulus that splits `n`. A mere multiple of `n` does not, and must not get a sound key refused. */
function partnerIn({ product, halves }: Tree, n: bigint): bigint | undefined {
  const factor = gcd(n, product % n);
  if (factor === 1n) return undefined;
  if (halves) return partnerIn(halves[0], n) ?? partnerIn(halves[1], n);
  return factor < n ? product : undefined;
}

/** Each modulus that another one splits, with such a partner. */
function partnersOf(moduli: readonly bigint[], onProgress: (fraction: number) => void): Map<bigint, bigint> {
  const suspects: [modulus: bigint, factor: bigint][] = [];
  let done = 0;
  for (const found of commonFactors(treeOf(moduli))) {
    if (found[1] > 1n) suspects.push(found);
    onProgress(++done / moduli.length);
  }
  const tree = treeOf(suspects.map(([n]) => n));
  const [firstWith, partners] = [new Map<bigint, bigint>(), new Map<bigint, bigint>()];
  for (const [n, factor] of suspects) {
    const earlier = factor < n ? firstWith.get(factor) : undefined;
    const partner = earlier !== undefined && earlier % n !== 0n ? earlier : partnerIn(tree, n);
    if (earlier === undefined && factor < n) firstWith.set(factor, n);
    if (partner !== undefined) partners.set(n, partner);
  }
  return partners;
}

/** One key that is given twice is no fault. */
export function findSharedPrimes(
  keys: readonly RsaKey[],
  onProgress: (fraction: number) => void,
): SharedFault[] {
  // V8 hashes only a BigInt's lowest word, and text is safe from collisions.
  const holders = new Map<string, { n: bigint; indexes: number[] }>();
  for (const [index, { n }] of keys.entries()) {
    const name = bytes.toHex(n);
    if (!holders.get(name)?.indexes.push(index))
      holders.set(name, { n: bytes.toBigInt(n), indexes: [index] });
  }
  const groups = [...holders.values()];
  if (groups.reduce((sum, { n }) => sum + bytes.bitLength(n) / 8, 0) > MOST_BYTES)
    throw new KeyslotError(
      'LIMIT',
      'There are too many RSA keys to compare at once: their moduli exceed 60 MiB.',
    );
  const partners = partnersOf(
    groups.map(({ n }) => n),
    onProgress,
  );
  const exponentOf = (index: number) => keys[index]?.e ?? new Uint8Array();
  return groups.flatMap(({ n, indexes }) => {
    const partner = partners.get(n);
    const other = partner && holders.get(bytes.toHex(bytes.fromBigInt(partner)))?.indexes[0];
    if (typeof other === 'number')
      return indexes.map((index) => ({
        index,
        other,
        reason: 'it shares a prime with another key, so anyone with both can factor it',
      }));
    const [first = 0] = indexes;
    const differs = (index: number) => !bytes.equal(exponentOf(index), exponentOf(first));
    const second = indexes.find(differs);
    if (second === undefined) return [];
    const reason = 'it shares its modulus with a key of another exponent, so each owner has both';
    return indexes.map((index) => ({ index, other: differs(index) ? first : second, reason }));
  });
}
