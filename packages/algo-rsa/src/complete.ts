import { arithmetic, bytes, ensureValid, type Services } from '@keyslot/core';
import type { RsaKey, RsaSecret } from './key.js';
import { recoverPrimes } from './recover-primes.js';

const { fromBigInt, toBigInt } = bytes;
const USUAL_EXPONENTS = [65537n, 3n, 17n];

/** Works out the numbers that a key lacks, from d and from the primes if it has those. */
export function completeSecret(
  { n, e }: RsaKey,
  given: Partial<RsaSecret> & Pick<RsaSecret, 'd'>,
  services: Services,
): RsaSecret {
  const d = toBigInt(given.d);
  const [p = 0n, q = 0n, ...further] =
    given.p && given.q
      ? [toBigInt(given.p), toBigInt(given.q)]
      : recoverPrimes(toBigInt(n), toBigInt(e), d, services);
  ensureValid(p > 1n && q > 1n, 'the product of the primes is not the modulus');
  const exponentFor = (prime: bigint) => fromBigInt(d % (prime - 1n));
  const inverse = (value: bigint, prime: bigint) => fromBigInt(arithmetic.modInverse(value, prime) ?? 0n);
  const recovered = further.map((prime, i) => {
    const earlier = further.slice(0, i).reduce((product, factor) => product * factor, p * q);
    return { prime: fromBigInt(prime), exponent: exponentFor(prime), coefficient: inverse(earlier, prime) };
  });
  return {
    d: given.d,
    p: fromBigInt(p),
    q: fromBigInt(q),
    dp: given.dp ?? exponentFor(p),
    dq: given.dq ?? exponentFor(q),
    qi: given.qi ?? inverse(q, p),
    others: given.p && given.q ? (given.others ?? []) : recovered,
  };
}

/** Java writes a key that has only n and d with a zero for e too. */
export function guessExponent(n: Uint8Array, d: Uint8Array): Uint8Array {
  const modulus = toBigInt(n);
  const power = arithmetic.modPow(2n, toBigInt(d), modulus);
  return fromBigInt(USUAL_EXPONENTS.find((e) => arithmetic.modPow(power, e, modulus) === 2n) ?? 0n);
}
