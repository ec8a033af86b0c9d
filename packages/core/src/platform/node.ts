import type * as NodeCrypto from 'node:crypto';
import { fromBigInt } from '../bytes/bytes.js';
import { decodeSpki } from '../envelope/spki.js';
import { DEFAULT_LIMITS } from '../settings/limits.js';
import { withCleanPool } from './buffer-pool.js';
import type { Derivation, Platform, PlatformKey, PlatformKeySpec, PlatformScheme } from './platform.js';

type Crypto = typeof NodeCrypto;

const PRIMALITY_ROUNDS = 64;

/** Runtimes lack different things, and say so by throwing. The pack's own path then gives the verdict. */
function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

/** The result of a call with a Node-style callback. */
function later<T>(start: (done: (error: Error | null, result?: T) => void) => void): Promise<T | undefined> {
  return new Promise<T | undefined>((resolve) => {
    start((error, result) => {
      resolve(error ? undefined : result);
    });
  }).catch(() => undefined);
}

/** A Buffer may share its memory with others, and is then copied. */
function plain(buffer: Uint8Array | undefined): Uint8Array | undefined {
  return (
    buffer &&
    (buffer.length === buffer.buffer.byteLength ? new Uint8Array(buffer.buffer) : new Uint8Array(buffer))
  );
}

type Importer = (crypto: Crypto, key: PlatformKey) => NodeCrypto.KeyObject | undefined;

const fromPkcs1: Importer = (crypto, key) =>
  crypto.createPublicKey({
    key: decodeSpki(key.der(), DEFAULT_LIMITS).key as Buffer,
    format: 'der',
    type: 'pkcs1',
  });

const fromJwk: Importer = (crypto, key) => {
  const jwk = key.jwk();
  // Node would ignore the further primes.
  if (!jwk || jwk.oth) return undefined;
  const source = { key: jwk, format: 'jwk' } as const;
  if (key.type === 'public') return crypto.createPublicKey(source);
  const { Buffer } = process.getBuiltinModule('node:buffer');
  return withCleanPool(Buffer, () => crypto.createPrivateKey(source));
};

const fromDer: Importer = (crypto, key) => {
  const der = key.der() as Buffer;
  try {
    return key.type === 'private'
      ? crypto.createPrivateKey({ key: der, format: 'der', type: 'pkcs8' })
      : crypto.createPublicKey({ key: der, format: 'der', type: 'spki' });
  } finally {
    der.fill(0);
  }
};

/** Tries the fastest way first. JWK and PKCS#1 skip OpenSSL 3.0's slow decoder, but an EC JWK costs a point multiplication. */
function importKey(
  crypto: Crypto,
  { name }: PlatformScheme,
  key: PlatformKey,
): NodeCrypto.KeyObject | undefined {
  const fastest =
    key.type === 'private'
      ? fromJwk
      : name.startsWith('RSA')
        ? fromPkcs1
        : name === 'ECDSA'
          ? fromDer
          : fromJwk;
  for (const importer of new Set([fastest, fromJwk, fromDer])) {
    const imported = attempt(() => importer(crypto, key));
    if (imported) return imported;
  }
  return undefined;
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

/** The adapter for `node:crypto`, where the runtime has it. No import is used, so bundlers see nothing of Node. */
export function nodePlatform(): Platform | undefined {
  const { process } = globalThis as {
    process?: { getBuiltinModule?: (name: string) => unknown; versions?: { deno?: string } };
  };
  const crypto = process?.getBuiltinModule?.('node:crypto') as Crypto | undefined;
  if (!crypto) return undefined;
  // Deno says "bad" to some good signatures that it cannot handle, such as high S on secp256k1.
  const isRefusalFinal = process?.versions?.deno === undefined;
  const imported = new WeakMap<PlatformKey, NodeCrypto.KeyObject | undefined>();
  const keyObject = (scheme: PlatformScheme, key: PlatformKey) => {
    if (!imported.has(key)) imported.set(key, importKey(crypto, scheme, key));
    return imported.get(key);
  };
  return {
    name: 'node:crypto',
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
      return isGood === true || isRefusalFinal ? isGood : undefined;
    },
    generate: (spec) => generate(crypto, spec),
    derive: (job) =>
      later<Uint8Array>((done) => {
        if (job.name === 'scrypt')
          crypto.scrypt(job.passphrase, job.salt, job.length, scryptOptions(job), done);
        else crypto.pbkdf2(job.passphrase, job.salt, job.iterations, job.length, job.digest, done);
      }),
    deriveSync: (job) =>
      attempt(() =>
        job.name === 'scrypt'
          ? crypto.scryptSync(job.passphrase, job.salt, job.length, scryptOptions(job))
          : crypto.pbkdf2Sync(job.passphrase, job.salt, job.iterations, job.length, job.digest),
      ),
    isPrime(candidate) {
      // Given a BigInt, Node would write it into the Buffer pool.
      const digits = fromBigInt(candidate, 1);
      const verdict = attempt(() => crypto.checkPrimeSync(digits, { checks: PRIMALITY_ROUNDS }));
      digits.fill(0);
      return verdict;
    },
  };
}
