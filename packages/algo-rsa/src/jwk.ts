import {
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
import { completeSecret } from './complete.js';
import { type OtherPrime, type RsaKey, type RsaSecret, secretOf } from './key.js';
import { withinLimits } from './pkcs1.js';

type Members = Readonly<Record<string, unknown>>;

const { encodeBase64Url } = bytes;

function number(jwk: Members, member: string): Uint8Array {
  const value = jwkBytes(jwk, member);
  // No width is fixed, so a lost digit shows only in the bits that are left over at the end (RFC 4648 section 3.5).
  const last = String(jwk[member])
    .replace(/={1,2}$/, '')
    .slice(-1)
    .replace('+', '-')
    .replace('/', '_');
  if (value.length % 3 === 0 || encodeBase64Url(value.subarray(-(value.length % 3))).endsWith(last))
    return bytes.trim(value);
  throw new KeyslotError(
    'MALFORMED',
    `The JWK's "${member}" has lost or gained a digit. Copy the key again from its source.`,
  );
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
  const primes = hasPrimes && { p: number(jwk, 'p'), q: number(jwk, 'q'), others: otherPrimes(jwk) };
  return completeSecret(key, { d, dp: given('dp'), dq: given('dq'), qi: given('qi'), ...primes }, services);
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
