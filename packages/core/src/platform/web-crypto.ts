import { fromBigInt } from '../bytes/bytes.js';
import type {
  Platform,
  PlatformKey,
  PlatformKeySpec,
  PlatformScheme,
  WebCryptoAlgorithm,
} from './platform.js';

import { assertMayFallBack, refusal, refusedKey } from './refusal.js';
import { isFipsMode } from './runtime.js';

/** `CryptoKey`, as the DOM's types or Node's have it. */
export type RuntimeCryptoKey = typeof globalThis extends {
  crypto: { subtle: { importKey(...parts: never[]): Promise<infer Imported> } };
}
  ? Imported
  : { readonly type: string; readonly extractable: boolean };

const HASHES: Readonly<Record<string, string>> = {
  sha1: 'SHA-1',
  sha256: 'SHA-256',
  sha384: 'SHA-384',
  sha512: 'SHA-512',
};

const NAME = 'WebCrypto';

/** WebCrypto says `TypeError` of an algorithm that it cannot even describe, such as a curve with no name. */
async function attempt<T>(operation: () => Promise<T>): Promise<T | undefined> {
  try {
    return await operation();
  } catch (error) {
    assertMayFallBack({ platform: { name: NAME, isExclusive: isFipsMode } });
    const { name } = error as Error;
    if (name === 'NotSupportedError' || name === 'TypeError') return undefined;
    throw name === 'DataError' ? refusedKey(NAME, error) : refusal(NAME, error);
  }
}

/** WebCrypto's types ask for a promise that the memory is not shared; if it is, the call rejects. */
function source(bytes: Uint8Array): BufferSource {
  return bytes as Uint8Array<ArrayBuffer>;
}

function algorithmFor({ name, digest, saltLength }: PlatformScheme) {
  return { name, saltLength, hash: digest === undefined ? undefined : (HASHES[digest] ?? digest) };
}

async function generate(
  subtle: SubtleCrypto,
  { name, bits, publicExponent = 65537, curve }: PlatformKeySpec,
): Promise<Uint8Array> {
  const algorithm =
    name === 'RSA'
      ? {
          name: 'RSASSA-PKCS1-v1_5',
          modulusLength: bits,
          publicExponent: fromBigInt(BigInt(publicExponent)),
          hash: 'SHA-256',
        }
      : { name: name === 'EC' ? 'ECDSA' : name, namedCurve: curve };
  const { privateKey } = (await subtle.generateKey(algorithm, true, [
    /^X\d/.test(name) ? 'deriveBits' : 'sign',
  ])) as CryptoKeyPair;
  return new Uint8Array(await subtle.exportKey('pkcs8', privateKey));
}

async function importKey(
  subtle: SubtleCrypto,
  key: PlatformKey,
  { name, hash }: { name: string; hash?: string },
  extractable: boolean,
  usages: KeyUsage[],
): Promise<CryptoKey> {
  const jwk = key.jwk();
  const algorithm = { name, hash, namedCurve: jwk?.crv };
  const isPrivate = key.type === 'private';
  // Node's WebCrypto leaves the secret of other private JWKs in the Buffer pool.
  if (jwk && !jwk.oth && (!isPrivate || jwk.kty === 'RSA' || jwk.kty === 'EC'))
    return subtle.importKey('jwk', jwk, algorithm, extractable, usages);
  const der = key.der();
  try {
    return await subtle.importKey(isPrivate ? 'pkcs8' : 'spki', source(der), algorithm, extractable, usages);
  } catch (error) {
    // Browsers call a form that they lack bad data, such as a third prime or an ML-DSA key with no seed.
    throw !jwk || jwk.oth ? new TypeError('WebCrypto lacks this form of key.') : error;
  } finally {
    der.fill(0);
  }
}

function subtleCrypto(): SubtleCrypto | undefined {
  return (globalThis as { crypto?: { subtle?: SubtleCrypto } }).crypto?.subtle;
}

export async function toCryptoKey(
  key: PlatformKey,
  algorithm: WebCryptoAlgorithm,
  extractable: boolean,
  usages: readonly string[],
): Promise<RuntimeCryptoKey | undefined> {
  const subtle = subtleCrypto();
  return subtle && attempt(() => importKey(subtle, key, algorithm, extractable, [...usages] as KeyUsage[]));
}

/** PKCS#8 or SPKI. */
export async function fromCryptoKey(key: RuntimeCryptoKey): Promise<Uint8Array | undefined> {
  const subtle = subtleCrypto();
  const form = key.type === 'private' ? 'pkcs8' : 'spki';
  return subtle && attempt(async () => new Uint8Array(await subtle.exportKey(form, key)));
}

/** The adapter for WebCrypto, where the runtime has it. Browsers offer it only to secure pages. */
export function webCryptoPlatform(): Platform | undefined {
  const subtle = subtleCrypto();
  if (!subtle) return undefined;
  // A CryptoKey is bound to one scheme and digest.
  const imported = new WeakMap<PlatformKey, Map<string, Promise<CryptoKey>>>();
  const cryptoKey = (scheme: PlatformScheme, key: PlatformKey): Promise<CryptoKey> => {
    const byScheme = imported.get(key) ?? new Map<string, Promise<CryptoKey>>();
    const id = `${scheme.name} ${scheme.digest ?? ''}`;
    const pending =
      byScheme.get(id) ??
      importKey(subtle, key, algorithmFor(scheme), false, [key.type === 'private' ? 'sign' : 'verify']);
    imported.set(key, byScheme.set(id, pending));
    return pending;
  };
  return {
    name: NAME,
    isExclusive: isFipsMode,
    sign: (scheme, key, data) =>
      attempt(
        async () =>
          new Uint8Array(await subtle.sign(algorithmFor(scheme), await cryptoKey(scheme, key), source(data))),
      ),
    verify: (scheme, key, data, signature) =>
      attempt(async () =>
        subtle.verify(algorithmFor(scheme), await cryptoKey(scheme, key), source(signature), source(data)),
      ),
    generate: (spec) => attempt(() => generate(subtle, spec)),
    derive(job) {
      if (job.name !== 'pbkdf2')
        return attempt(() => Promise.reject(new TypeError('WebCrypto has only PBKDF2.')));
      const algorithm = {
        name: 'PBKDF2',
        hash: HASHES[job.digest] ?? job.digest,
        salt: source(job.salt),
        iterations: job.iterations,
      };
      return attempt(async () => {
        const passphrase = await subtle.importKey('raw', source(job.passphrase), 'PBKDF2', false, [
          'deriveBits',
        ]);
        return new Uint8Array(await subtle.deriveBits(algorithm, passphrase, job.length * 8));
      });
    },
  };
}
