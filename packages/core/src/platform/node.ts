import type * as NodeCrypto from 'node:crypto';
import { encodeBase64Url } from '../bytes/base64.js';
import { concat, fromBigInt, toBigInt } from '../bytes/bytes.js';
import { KeyslotError } from '../errors.js';
import { fromDer, importKey } from './node-keys.js';
import type { Derivation, Platform, PlatformKey, PlatformKeySpec, PlatformScheme } from './platform.js';
import { assertMayFallBack, codeOf, refusal, refusedKey } from './refusal.js';
import { builtin, isFipsMode, runtime } from './runtime.js';

type Crypto = typeof NodeCrypto;

const NAME = 'node:crypto';
const PRIMALITY_ROUNDS = 64;
// What Node says of a name that it does not know, and what OpenSSL says of a key that it cannot decode.
const UNKNOWN_NAME = /^ERR_(CRYPTO_INVALID_(DIGEST|CURVE)|INVALID_ARG_VALUE|OSSL_EC_UNKNOWN_GROUP)$/;
const UNKNOWN_KEY = /^ERR_OSSL_(UNSUPPORTED|EVP_DECODE_ERROR|EC_UNKNOWN_GROUP)$/;

/** Returns only if `error` means that the runtime lacks something, which the pack may then do. */
function assertLacking(error: unknown, codes = UNKNOWN_NAME): void {
  assertMayFallBack({ platform: { name: NAME, isExclusive: isFipsMode } });
  // Imitations of Node have no codes that tell the two apart.
  if (error instanceof KeyslotError || (runtime() === 'node' && !codes.test(codeOf(error))))
    throw refusal(NAME, error);
}

function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    assertLacking(error);
    return undefined;
  }
}

/** The same for a call with a Node-style callback. */
function later<T>(start: (done: (error: Error | null, result?: T) => void) => void): Promise<T | undefined> {
  return new Promise<T | undefined>((resolve, reject) => {
    start((error, result) => {
      if (error) reject(error);
      else resolve(result);
    });
  }).catch((error: unknown) => {
    assertLacking(error);
    return undefined;
  });
}

/** A Buffer may share its memory with others, and is then copied. Under jsdom, noble does not take one for bytes. */
function plain(buffer: Uint8Array | undefined): Uint8Array | undefined {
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
): NodeCrypto.KeyObject | undefined {
  try {
    return importKey(crypto, scheme, key);
  } catch (error) {
    assertLacking(error, UNKNOWN_KEY);
    const half = runtime() === 'node' ? key.publicHalf?.() : undefined;
    if (half && importIfKnown(crypto, scheme, half)) throw refusedKey(NAME, error);
    return undefined;
  }
}

/** From DER, since only that keeps an RSA-PSS key's restrictions. */
export function toKeyObject(key: PlatformKey): NodeCrypto.KeyObject | undefined {
  const crypto = builtin('node:crypto');
  try {
    return crypto && fromDer(crypto, key);
  } catch (error) {
    assertLacking(error, UNKNOWN_KEY);
    return undefined;
  }
}

function signingKey({ constants }: Crypto, { name, saltLength }: PlatformScheme, key: NodeCrypto.KeyObject) {
  if (name === 'ECDSA' || name === 'DSA') return { key, dsaEncoding: 'ieee-p1363' as const };
  if (name !== 'RSA-PSS') return key;
  return {
    key,
    padding: constants.RSA_PKCS1_PSS_PADDING,
    saltLength: saltLength ?? constants.RSA_PSS_SALTLEN_AUTO,
  };
}

function generate(
  crypto: Crypto,
  { name, bits, publicExponent, curve }: PlatformKeySpec,
): Promise<Uint8Array | undefined> {
  const settings =
    name === 'DH'
      ? { primeLength: bits }
      : {
          modulusLength: bits,
          publicExponent,
          namedCurve: curve,
          divisorLength: (bits ?? 0) < 2048 ? 160 : 256,
        };
  const encodings = {
    publicKeyEncoding: { type: 'spki', format: 'der' },
    privateKeyEncoding: { type: 'pkcs8', format: 'der' },
  };
  // Node's types have an overload for each algorithm, and none for a name that is only known at run time.
  const generateKeyPair = crypto.generateKeyPair as (
    type: string,
    options: object,
    callback: (error: Error | null, publicKey: Buffer, privateKey: Buffer) => void,
  ) => void;
  return later<Uint8Array>((done) => {
    generateKeyPair(name.toLowerCase(), { ...settings, ...encodings }, (error, _publicKey, privateKey) => {
      done(error, plain(privateKey));
    });
  });
}

/** Keyslot has applied its own limit, so Node's is lifted. */
function scryptOptions({ N, r, p }: Derivation & { name: 'scrypt' }): NodeCrypto.ScryptOptions {
  return { N, r, p, maxmem: 128 * r * (N + 2 * p + 2) };
}

/** RSA's bare public operation. It is only a shortcut for arithmetic, so what OpenSSL declines is no refusal. */
function publicModPow(crypto: Crypto, base: bigint, exponent: bigint, modulus: bigint): bigint | undefined {
  const digits = fromBigInt(modulus);
  const jwk = { kty: 'RSA', n: encodeBase64Url(digits), e: encodeBase64Url(fromBigInt(exponent)) };
  try {
    const key = crypto.createPublicKey({ key: jwk, format: 'jwk' });
    return toBigInt(
      crypto.publicEncrypt(
        { key, padding: crypto.constants.RSA_NO_PADDING },
        fromBigInt(base, digits.length),
      ),
    );
  } catch {
    return undefined;
  }
}

/** The adapter for `node:crypto`, where the runtime has it. */
export function nodePlatform(): Platform | undefined {
  const crypto = builtin('node:crypto');
  if (!crypto) return undefined;
  // Deno says "bad" to some good signatures that it cannot handle, such as high S on secp256k1.
  const isBadFinal = runtime() !== 'deno';
  const imported = new WeakMap<PlatformKey, NodeCrypto.KeyObject | undefined>();
  const keyObject = (scheme: PlatformScheme, key: PlatformKey) => {
    if (!imported.has(key)) imported.set(key, importIfKnown(crypto, scheme, key));
    const found = imported.get(key);
    if (!found) assertMayFallBack({ platform });
    return found;
  };
  const platform: Platform = {
    name: NAME,
    isExclusive: isFipsMode,
    // These two run on the calling thread: a trip through the thread pool takes longer than most signatures.
    sign(scheme, platformKey, data) {
      const key = keyObject(scheme, platformKey);
      if (!key) return undefined;
      if (scheme.name === 'RSA-RAW')
        return plain(
          attempt(() => crypto.privateEncrypt({ key, padding: crypto.constants.RSA_NO_PADDING }, data)),
        );
      return plain(attempt(() => crypto.sign(scheme.digest ?? null, data, signingKey(crypto, scheme, key))));
    },
    verify(scheme, platformKey, data, signature) {
      const key = keyObject(scheme, platformKey);
      const isGood =
        key &&
        attempt(() => crypto.verify(scheme.digest ?? null, data, signingKey(crypto, scheme, key), signature));
      return isGood === true || isBadFinal ? isGood : undefined;
    },
    generate: (spec) => generate(crypto, spec),
    derive: (job) =>
      later<Uint8Array>((done) => {
        if (job.name === 'scrypt')
          crypto.scrypt(job.passphrase, job.salt, job.length, scryptOptions(job), done);
        else crypto.pbkdf2(job.passphrase, job.salt, job.iterations, job.length, job.digest, done);
      }).then(plain),
    deriveSync: (job) =>
      plain(
        attempt(() =>
          job.name === 'scrypt'
            ? crypto.scryptSync(job.passphrase, job.salt, job.length, scryptOptions(job))
            : crypto.pbkdf2Sync(job.passphrase, job.salt, job.iterations, job.length, job.digest),
        ),
      ),
    encrypt(name, key, iv, data) {
      if (!crypto.getCiphers().includes(name)) return undefined;
      return attempt(() => {
        const cipher = crypto.createCipheriv(name, key, iv);
        return concat(cipher.update(data), cipher.final());
      });
    },
    publicModPow: (...numbers) => (runtime() === 'node' ? publicModPow(crypto, ...numbers) : undefined),
    isPrime(candidate) {
      // Given a BigInt, Node would write it into the Buffer pool.
      const digits = fromBigInt(candidate, 1);
      try {
        return attempt(() => crypto.checkPrimeSync(digits, { checks: PRIMALITY_ROUNDS }));
      } finally {
        digits.fill(0);
      }
    },
  };
  return platform;
}
