import type * as NodeCrypto from 'node:crypto';
import { decodeSpki } from '../envelope/spki.js';
import { DEFAULT_LIMITS } from '../settings/limits.js';
import { withCleanPool } from './buffer-pool.js';
import type { PlatformKey, PlatformScheme } from './platform.js';
import { builtin } from './runtime.js';

type Importer = (crypto: typeof NodeCrypto, key: PlatformKey) => NodeCrypto.KeyObject | undefined;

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
  const buffers = builtin('node:buffer')?.Buffer;
  return buffers && withCleanPool(buffers, () => crypto.createPrivateKey(source));
};

export function fromDer(crypto: typeof NodeCrypto, key: PlatformKey): NodeCrypto.KeyObject {
  const der = key.der() as Buffer;
  try {
    return key.type === 'private'
      ? crypto.createPrivateKey({ key: der, format: 'der', type: 'pkcs8' })
      : crypto.createPublicKey({ key: der, format: 'der', type: 'spki' });
  } finally {
    der.fill(0);
  }
}

/** JWK and PKCS#1 skip OpenSSL 3.0's slow decoder, but an EC JWK costs a point multiplication. */
function fastestImporter({ name }: PlatformScheme, { type }: PlatformKey): Importer {
  if (type === 'private') return fromJwk;
  return name.startsWith('RSA') ? fromPkcs1 : name === 'ECDSA' ? fromDer : fromJwk;
}

/** Tries each way, the fastest first, and throws what the last one threw. */
export function importKey(
  crypto: typeof NodeCrypto,
  scheme: PlatformScheme,
  key: PlatformKey,
): NodeCrypto.KeyObject {
  let failure: unknown;
  for (const importer of new Set([fastestImporter(scheme, key), fromJwk, fromDer])) {
    try {
      const imported = importer(crypto, key);
      if (imported) return imported;
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}
