import type * as NodeCrypto from 'node:crypto';
import { shortcuts } from '#node-shortcuts';
import { concat, fromBigInt } from '../bytes/bytes.js';
import { KeyslotError } from '../errors.js';
import { hasInlineBudget, inPool, spendInline } from './scheduling.js';
import { fromDer } from './node-der.js';
import { pause } from './pause.js';
import type {
  Derivation,
  Platform,
  PlatformAnswer,
  PlatformKey,
  PlatformKeySpec,
  PlatformScheme,
} from './platform.js';
import { assertMayFallBack, codeOf, refusal, refusedKey } from './refusal.js';
import { builtin, isFipsMode, runtime } from './runtime.js';

type Crypto = typeof NodeCrypto;

// A Platform answers `undefined` for both of these, and the pack then does the work.
/** The runtime does not have the algorithm, or does not know the kind of key. */
const LACKING = undefined;
type Lacking = typeof LACKING;
/** The runtime called a signature bad, and is known to say so of good ones. */
const DOUBTED = undefined;

// Kept on the key itself, since a WeakMap of short-lived keys is slow to collect.
const IMPORTED = Symbol('imported');
type Imported = PlatformKey & { [IMPORTED]?: { by: Platform; found: NodeCrypto.KeyObject | Lacking } };

const NAME = 'node:crypto';
const PRIMALITY_ROUNDS = 64;
// Up to these, an operation takes about a millisecond at most.
const MOST_INLINE_BYTES = 2 ** 18;
const MOST_INLINE_BITS = { sign: 2048, verify: 8192 };
// What Node says of a name that it does not know, and what OpenSSL says of a key that it cannot decode.
const UNKNOWN_NAME = /^ERR_(CRYPTO_INVALID_(DIGEST|CURVE)|INVALID_ARG_VALUE|OSSL_EC_UNKNOWN_GROUP)$/;
const UNKNOWN_KEY = /^ERR_OSSL_(UNSUPPORTED|EVP_DECODE_ERROR|EC_UNKNOWN_GROUP)$/;

/** Returns only if `error` means that the runtime lacks something, which the pack may then do. */
function assertLacking(error: unknown, codes = UNKNOWN_NAME): void {
  assertMayFallBack({ platform: { name: NAME, isExclusive: isFipsMode } });
  if (codeOf(error) === 'ERR_OSSL_INVALID_KEY') throw refusedKey(NAME, error);
  // Imitations of Node have no codes that tell the two apart.
  if (error instanceof KeyslotError || (runtime() === 'node' && !codes.test(codeOf(error))))
    throw refusal(NAME, error);
}

function attempt<T>(operation: () => T): T | Lacking {
  try {
    return operation();
  } catch (error) {
    assertLacking(error);
    return LACKING;
  }
}

/** The same for a call with a Node-style callback. */
function later<T>(start: (done: (error: Error | null, result?: T) => void) => void): Promise<T | Lacking> {
  return new Promise<T | Lacking>((resolve, reject) => {
    start((error, result) => {
      if (error) reject(error);
      else resolve(result);
    });
  }).catch((error: unknown) => {
    assertLacking(error);
    return LACKING;
  });
}

/** A Buffer may share its memory with others, and is then copied. Under jsdom, noble does not take one for bytes. */
function plain(buffer: Uint8Array | Lacking): Uint8Array | Lacking {
  return (
    buffer &&
    (buffer.length === buffer.buffer.byteLength ? new Uint8Array(buffer.buffer) : new Uint8Array(buffer))
  );
}

/** OpenSSL says the same of a bad key as of an unknown algorithm. If it takes the public half, it knows the algorithm. */
function importIfKnown(
  crypto: Crypto,
  scheme: PlatformScheme,
  key: PlatformKey,
): NodeCrypto.KeyObject | Lacking {
  try {
    return shortcuts?.importKey(crypto, scheme, key) ?? fromDer(crypto, key);
  } catch (error) {
    assertLacking(error, UNKNOWN_KEY);
    const half = runtime() === 'node' ? key.publicHalf?.() : undefined;
    if (half && importIfKnown(crypto, scheme, half)) throw refusedKey(NAME, error);
    return LACKING;
  }
}

/** From DER, since only that keeps an RSA-PSS key's restrictions. */
export function toKeyObject(key: PlatformKey): NodeCrypto.KeyObject | Lacking {
  const crypto = builtin('node:crypto');
  try {
    return crypto ? fromDer(crypto, key) : LACKING;
  } catch (error) {
    assertLacking(error, UNKNOWN_KEY);
    return LACKING;
  }
}

/** `source` is a KeyObject, or what one is made from. */
function signingKey({ constants }: Crypto, { name, saltLength }: PlatformScheme, source: object) {
  const options =
    name === 'RSA-PSS'
      ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: saltLength ?? constants.RSA_PSS_SALTLEN_AUTO }
      : (name === 'ECDSA' || name === 'DSA') && { dsaEncoding: 'ieee-p1363' };
  return (
    options ? { key: source, ...('format' in source && source), ...options } : source
  ) as NodeCrypto.KeyObject;
}

/** Imitations of Node have gaps in their callback forms. */
function isForPool(
  use: 'sign' | 'verify',
  { name }: PlatformScheme,
  { bits = 0 }: PlatformKey,
  data: Uint8Array,
): boolean {
  const isSlow =
    name.startsWith('SLH') ||
    data.length > MOST_INLINE_BYTES ||
    (/^(RSA|DSA)/.test(name) && bits > MOST_INLINE_BITS[use]);
  return (isSlow || !hasInlineBudget()) && runtime() === 'node';
}

function generate(
  crypto: Crypto,
  { name, bits, publicExponent, curve }: PlatformKeySpec,
): PlatformAnswer<Uint8Array> {
  const settings =
    name === 'DH'
      ? { primeLength: bits }
      : {
          modulusLength: bits,
          publicExponent,
          namedCurve: curve,
          divisorLength: (bits ?? 0) < 2048 ? 160 : 256,
        };
  const options = {
    ...settings,
    publicKeyEncoding: { type: 'spki', format: 'der' },
    privateKeyEncoding: { type: 'pkcs8', format: 'der' },
  };
  // Node's types have an overload for each algorithm, and none for a name that is only known at run time.
  const generateKeyPair = crypto.generateKeyPair as unknown as (
    type: string,
    options: object,
    done: (error: Error | null, half: unknown, secret: Buffer) => void,
  ) => void;
  return later<Uint8Array>((done) => {
    generateKeyPair(name.toLowerCase(), options, (error, _half, secret) => {
      done(error, plain(secret));
    });
  });
}

/** Keyslot has applied its own limit, so Node's is lifted. */
function scryptOptions({ N, r, p }: Derivation & { name: 'scrypt' }): NodeCrypto.ScryptOptions {
  return { N, r, p, maxmem: 128 * r * (N + 2 * p + 2) };
}

/** The adapter for `node:crypto`, where the runtime has it. */
export function nodePlatform(): Platform | undefined {
  const isNode = runtime() === 'node';
  // Node itself always has the module, and a program that only reads keys need not wait for it to load.
  if (!builtin(isNode ? 'node:buffer' : 'node:crypto')) return undefined;
  const crypto = () => builtin('node:crypto') as Crypto;
  // Deno says "bad" to some good signatures that it cannot handle, such as high S on secp256k1.
  const isBadFinal = runtime() !== 'deno';
  const keyObject = (scheme: PlatformScheme, key: Imported) => {
    if (key[IMPORTED]?.by !== platform)
      key[IMPORTED] = { by: platform, found: importIfKnown(crypto(), scheme, key) };
    const found = key[IMPORTED].found;
    if (found === LACKING) assertMayFallBack({ platform });
    return found;
  };
  const quick = isNode ? shortcuts : undefined;
  const platform: Platform = {
    ...quick?.arithmetic(crypto),
    ...shortcuts?.streaming({ crypto, keyObject, signingKey, attempt }, isNode),
    name: NAME,
    isExclusive: isFipsMode,
    sign(scheme, platformKey, data) {
      // Node has no asynchronous form of the bare operation.
      const isBare = scheme.name === 'RSA-RAW';
      const digest = scheme.digest ?? null;
      if (!isBare && isForPool('sign', scheme, platformKey, data))
        return inPool(() => {
          const key = keyObject(scheme, platformKey);
          if (key === LACKING) return LACKING;
          return later<Uint8Array>((done) => {
            crypto().sign(digest, data, signingKey(crypto(), scheme, key), done);
          }).then(plain);
        });
      const signWith = (key: object) => plain(crypto().sign(digest, data, signingKey(crypto(), scheme, key)));
      return spendInline(() => {
        const made = shortcuts?.firstUse(scheme, platformKey, signWith);
        if (made !== undefined) return made;
        const key = keyObject(scheme, platformKey);
        if (key === LACKING) return LACKING;
        if (isBare)
          return plain(
            attempt(() => crypto().privateEncrypt({ key, padding: crypto().constants.RSA_NO_PADDING }, data)),
          );
        return attempt(() => signWith(key));
      });
    },
    verify(scheme, platformKey, data, fixed, asDer) {
      const digest = scheme.digest ?? null;
      const signature = asDer ?? fixed;
      const verifyingKey = (key: object) => signingKey(crypto(), asDer ? { name: 'ECDSA-DER' } : scheme, key);
      const verifyWith = (key: object) => crypto().verify(digest, data, verifyingKey(key), signature);
      if (isForPool('verify', scheme, platformKey, data))
        return inPool(() => {
          const key = keyObject(scheme, platformKey);
          if (key === LACKING) return LACKING;
          return later<boolean>((done) => {
            crypto().verify(digest, data, verifyingKey(key), signature, done);
          });
        });
      return spendInline(() => {
        const verdict = shortcuts?.firstUse(scheme, platformKey, verifyWith);
        if (verdict !== undefined) return verdict;
        const key = keyObject(scheme, platformKey);
        if (key === LACKING) return LACKING;
        const isGood = attempt(() => verifyWith(key));
        return isGood === false && !isBadFinal ? DOUBTED : isGood;
      });
    },
    generate(spec) {
      const make = quick?.quickMaker(crypto(), spec);
      if (!make) return generate(crypto(), spec);
      const inline = () => spendInline(() => attempt(make));
      return hasInlineBudget() ? inline() : pause().then(inline);
    },
    derive: (job) =>
      later<Uint8Array>((done) => {
        if (job.name === 'scrypt')
          crypto().scrypt(job.passphrase, job.salt, job.length, scryptOptions(job), done);
        else crypto().pbkdf2(job.passphrase, job.salt, job.iterations, job.length, job.digest, done);
      }).then(plain),
    deriveSync: (job) =>
      plain(
        attempt(() =>
          job.name === 'scrypt'
            ? crypto().scryptSync(job.passphrase, job.salt, job.length, scryptOptions(job))
            : crypto().pbkdf2Sync(job.passphrase, job.salt, job.iterations, job.length, job.digest),
        ),
      ),
    encrypt(name, key, iv, data) {
      if (!crypto().getCiphers().includes(name)) return LACKING;
      return attempt(() => {
        const cipher = crypto().createCipheriv(name, key, iv);
        return concat(cipher.update(data), cipher.final());
      });
    },
    isPrimeAsync(candidate) {
      const digits = fromBigInt(candidate, 1);
      return later<boolean>((done) => {
        crypto().checkPrime(digits, { checks: PRIMALITY_ROUNDS }, done);
      }).finally(() => digits.fill(0));
    },
    isPrime(candidate) {
      // Given a BigInt, Node would write it into the Buffer pool.
      const digits = fromBigInt(candidate, 1);
      try {
        return attempt(() => crypto().checkPrimeSync(digits, { checks: PRIMALITY_ROUNDS }));
      } finally {
        digits.fill(0);
      }
    },
  };
  return platform;
}
