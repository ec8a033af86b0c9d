import {
  arithmetic,
  bytes,
  ensureValid,
  type Jwk,
  jwkBytes,
  type JwkRequest,
  KeyslotError,
  type Services,
  type SlotTypes,
} from '@keyslot/core';
import { checkConsistency } from './check.js';
import { type OtherPrime, type RsaKey, type RsaSecret, secretOf } from './key.js';
import { withinLimits } from './pkcs1.js';
import { recoverPrimes } from './recover-primes.js';

type Members = Readonly<Record<string, unknown>>;

const { encodeBase64Url, fromBigInt, toBigInt } = bytes;

function number(jwk: Members, member: string): Uint8Array {
  return bytes.trim(jwkBytes(jwk, member));
}

function otherPrimes({ oth = [] }: Members): OtherPrime[] {
  if (!Array.isArray(oth)) throw new KeyslotError('MALFORMED', 'The JWK\'s "oth" is not a list.');
  return (oth as (Members | null)[]).map((other) => ({
    prime: number(other ?? {}, 'r'),
    exponent: number(other ?? {}, 'd'),
    coefficient: number(other ?? {}, 't'),
  }));
}

/** RFC 7518 section 6.3.2 lets everything but d be left out. */
function readSecret(jwk: Members, key: RsaKey, services: Services): RsaSecret {
  const d = number(jwk, 'd');
  const given = (member: string) => (jwk[member] === undefined ? undefined : number(jwk, member));
  ensureValid(
    [d, given('p'), given('q')].every((value) => (value?.length ?? 0) <= key.n.length),
    'a private value is longer than the modulus',
  );
  const hasPrimes = jwk.p !== undefined || jwk.q !== undefined;
  const [p = 0n, q = 0n, ...further] = hasPrimes
    ? [toBigInt(number(jwk, 'p')), toBigInt(number(jwk, 'q'))]
    : recoverPrimes(toBigInt(key.n), toBigInt(key.e), toBigInt(d), services);
  const exponentFor = (prime: bigint) => fromBigInt(toBigInt(d) % (prime - 1n));
  const inverse = (value: bigint, prime: bigint) => fromBigInt(arithmetic.modInverse(value, prime) ?? 0n);
  const recovered = further.map((prime, i) => {
    const earlier = further.slice(0, i).reduce((product, factor) => product * factor, p * q);
    return { prime: fromBigInt(prime), exponent: exponentFor(prime), coefficient: inverse(earlier, prime) };
  });
  ensureValid(p > 1n && q > 1n, 'the product of the primes is not the modulus');
  return {
    d,
    p: fromBigInt(p),
    q: fromBigInt(q),
    dp: given('dp') ?? exponentFor(p),
    dq: given('dq') ?? exponentFor(q),
    qi: given('qi') ?? inverse(q, p),
    others: hasPrimes ? otherPrimes(jwk) : recovered,
  };
}

export const decodeJwk: SlotTypes<RsaKey>['jwkDecode'] = (jwk, services) => {
  if (jwk.kty !== 'RSA') return undefined;
  const half = withinLimits({ n: number(jwk, 'n'), e: number(jwk, 'e') }, services);
  if (jwk.d === undefined && jwk.p === undefined) return { type: 'public', key: half };
  const key = withinLimits({ ...half, secret: readSecret(jwk, half, services) }, services);
  checkConsistency(key);
  return { type: 'private', key };
};

export function encodeJwk(key: RsaKey, { type, lose }: JwkRequest): Jwk {
  if (key.pss) lose(key.pss.restrictions ? 'its PSS restrictions' : 'its restriction to PSS');
  const jwk = { kty: 'RSA', n: encodeBase64Url(key.n), e: encodeBase64Url(key.e) };
  if (type === 'public') return jwk;
  // Reading would refuse such a JWK.
  checkConsistency(key);
  const { others, ...numbers } = secretOf(key);
  const oth = others.map(({ prime, exponent, coefficient }) => ({
    r: encodeBase64Url(prime),
    d: encodeBase64Url(exponent),
    t: encodeBase64Url(coefficient),
  }));
  const members = Object.fromEntries(
    Object.entries(numbers).map(([name, value]) => [name, encodeBase64Url(value)]),
  );
  return { ...jwk, ...members, ...(oth.length > 0 && { oth }) };
}
