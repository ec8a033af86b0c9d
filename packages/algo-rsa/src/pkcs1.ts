import { bytes, der, DerReader, enforceLimit, ensureValid, type Services, Tag } from '@keyslot/core';
import { checkConsistency } from './check.js';
import { completeSecret, guessExponent } from './complete.js';
import { type OtherPrime, type RsaKey, secretNumbers, secretOf } from './key.js';
import { ensureLargePrivateExponent } from './weak.js';

/** Every RSA key passes through here, whatever it was read from. */
export function withinLimits(key: RsaKey, { limits }: Services): RsaKey {
  enforceLimit(limits, 'maxRsaModulusBits', bytes.bitLength(key.n), 'The bit length of the RSA modulus');
  // A small d makes e large, and "broken" is then a truer answer than "past a limit".
  if (bytes.bitLength(key.e) > limits.maxRsaExponentBits && key.e.length <= key.n.length)
    ensureLargePrivateExponent(bytes.toBigInt(key.n), bytes.toBigInt(key.e));
  enforceLimit(limits, 'maxRsaExponentBits', bytes.bitLength(key.e), 'The bit length of the RSA exponent');
  ensureValid(key.n.length > 0 && key.e.length > 0, 'the RSA modulus or exponent is zero');
  const fits = !key.secret || secretNumbers(key.secret).every((number) => number.length <= key.n.length);
  ensureValid(fits, 'a private value is longer than the modulus');
  return key;
}

/** Reads a key's numbers. As OpenSSL does, it takes a set top bit for a forgotten sign byte. */
class Numbers {
  lackedSign = false;

  next(fields: DerReader): Uint8Array {
    const digits = fields.content(Tag.integer);
    this.lackedSign ||= (digits[0] ?? fields.fail('a number is empty')) > 0x7f;
    return bytes.trim(digits);
  }
}

// RSAPublicKey ::= SEQUENCE { modulus INTEGER, publicExponent INTEGER }
// RFC 8017 appendix A.1.1
export function decodePublic(encoded: Uint8Array, services: Services): RsaKey {
  const fields = DerReader.sequence(encoded, 'RSA public key');
  const numbers = new Numbers();
  const key = { n: numbers.next(fields), e: numbers.next(fields), lackedSign: numbers.lackedSign };
  fields.end();
  return withinLimits(key, services);
}

export function encodePublic({ n, e }: RsaKey): der.Value {
  return der.sequence(der.integer(n), der.integer(e));
}

function readOtherPrimes(list: DerReader, numbers: Numbers): OtherPrime[] {
  if (list.peek() === undefined) list.fail('it is multi-prime, and has no further primes');
  return list.list(() => {
    const info = list.enter();
    const other = {
      prime: numbers.next(info),
      exponent: numbers.next(info),
      coefficient: numbers.next(info),
    };
    info.end();
    return other;
  });
}

// RSAPrivateKey ::= SEQUENCE {
//   version INTEGER { two-prime(0), multi(1) }, modulus, publicExponent, privateExponent,
//   prime1, prime2, exponent1, exponent2, coefficient, otherPrimeInfos SEQUENCE OF OtherPrimeInfo OPTIONAL }
// RFC 8017 appendix A.1.2
export function decodePrivate(encoded: Uint8Array, services: Services): RsaKey {
  const fields = DerReader.sequence(encoded, 'RSA private key', services.limits);
  const version = fields.smallInteger();
  if (version > 1) fields.fail('its version is neither two-prime nor multi-prime');
  const numbers = new Numbers();
  const next = () => numbers.next(fields);
  const n = next();
  const e = next();
  const secret = {
    d: next(),
    p: next(),
    q: next(),
    dp: next(),
    dq: next(),
    qi: next(),
    others: version === 1 ? readOtherPrimes(fields.enter(), numbers) : [],
  };
  fields.end();
  const key = { n, e, secret, lackedSign: numbers.lackedSign };
  const hasZeros = secret.dp.length + secret.dq.length + secret.qi.length === 0;
  return hasZeros && secret.d.length > 0 && secret.p.length > 0 === secret.q.length > 0
    ? completed(key, services)
    : withinLimits(key, services);
}

/** Some writers have only n, e and d, and put zeros for the rest. */
function completed(given: RsaKey, services: Services): RsaKey {
  const { d, p, q, others } = secretOf(given);
  const { n } = withinLimits({ ...given, e: given.e.length > 0 ? given.e : Uint8Array.of(1) }, services);
  const half = withinLimits({ n, e: given.e.length > 0 ? given.e : guessExponent(n, d) }, services);
  const key = {
    ...half,
    secret: completeSecret(half, p.length > 0 ? { d, p, q, others } : { d }, services),
    wasCompleted: true,
  };
  checkConsistency(key);
  return key;
}

export function encodePrivate(key: RsaKey): der.Value {
  const { d, p, q, dp, dq, qi, others } = secretOf(key);
  const infos = others.map(({ prime, exponent, coefficient }) =>
    der.sequence(...[prime, exponent, coefficient].map(der.integer)),
  );
  const numbers = [others.length > 0 ? 1 : 0, key.n, key.e, d, p, q, dp, dq, qi].map(der.integer);
  return der.sequence(...numbers, others.length > 0 ? der.element(Tag.sequence, infos) : undefined);
}
