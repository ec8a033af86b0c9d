import { bytes, type Digest, type KeyDetails } from '@keyslot/core';

/** RSASSA-PSS-params (RFC 4055 section 3.1). In a key, the salt length is a minimum. */
export interface PssParameters {
  readonly digest: Digest;
  readonly mgf1Digest: Digest;
  readonly saltLength: number;
}

/** A prime with its CRT exponent and coefficient (RFC 8017 section 3.2). */
export interface OtherPrime {
  readonly prime: Uint8Array;
  readonly exponent: Uint8Array;
  readonly coefficient: Uint8Array;
}

export interface RsaSecret {
  readonly d: Uint8Array;
  readonly p: Uint8Array;
  readonly q: Uint8Array;
  readonly dp: Uint8Array;
  readonly dq: Uint8Array;
  readonly qi: Uint8Array;
  readonly others: readonly OtherPrime[];
}

/** Numbers are big-endian bytes without leading zeros, so that secrets can be zeroed. */
export interface RsaKey {
  readonly n: Uint8Array;
  readonly e: Uint8Array;
  readonly secret?: RsaSecret;
  /** Whether the file had zeros for numbers that were then worked out. */
  readonly wasCompleted?: boolean;
  /** Whether the file had a number without the zero byte that keeps it positive. */
  readonly lackedSign?: boolean;
  /** Present on RSA-PSS keys. */
  readonly pss?: { readonly restrictions?: PssParameters };
}

export function secretOf({ secret }: RsaKey): RsaSecret {
  if (!secret) throw new TypeError('A private slot was given a public key.');
  return secret;
}

export function secretNumbers({ d, p, q, dp, dq, qi, others }: RsaSecret): Uint8Array[] {
  const numbers = [d, p, q, dp, dq, qi];
  for (const { prime, exponent, coefficient } of others) numbers.push(prime, exponent, coefficient);
  return numbers;
}

export function bits({ n }: RsaKey): number {
  return bytes.bitLength(n);
}

export function size({ n }: RsaKey): number {
  return n.length;
}

/** SP 800-56B revision 2, appendix D, with OpenSSL's caps and its bound on the number of primes. */
export function securityBits(key: RsaKey): number {
  const length = bits(key);
  const mostPrimes = length < 1024 ? 2 : length < 4096 ? 3 : length < 8192 ? 4 : 5;
  if (length < 8 || 2 + (key.secret?.others.length ?? 0) > mostPrimes) return 0;
  const x = length * Math.LN2;
  const estimate = (1.923 * Math.cbrt(x * Math.log(x) ** 2) - 4.69) / Math.LN2;
  return Math.min(Math.round(estimate / 8) * 8, length <= 7680 ? 192 : length <= 15360 ? 256 : Infinity);
}

export function details({ e, secret, pss }: RsaKey): KeyDetails {
  const exponent = bytes.toBigInt(e);
  return {
    exponent: exponent <= Number.MAX_SAFE_INTEGER ? Number(exponent) : String(exponent),
    primes: secret?.others.length ? secret.others.length + 2 : undefined,
    digest: pss?.restrictions?.digest.name,
    mgf1Digest: pss?.restrictions?.mgf1Digest.name,
    minSaltLength: pss?.restrictions?.saltLength,
  };
}

export function samePublic(a: RsaKey, b: RsaKey): boolean {
  return bytes.equal(a.n, b.n) && bytes.equal(a.e, b.e);
}

export function sameRestrictions(a: RsaKey, b: RsaKey): boolean {
  const [x, y] = [a.pss?.restrictions, b.pss?.restrictions];
  return (
    x?.digest.oid === y?.digest.oid &&
    x?.mgf1Digest.oid === y?.mgf1Digest.oid &&
    x?.saltLength === y?.saltLength
  );
}

export function free({ secret }: RsaKey): void {
  if (secret) for (const number of secretNumbers(secret)) number.fill(0);
}
