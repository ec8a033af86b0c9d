import type * as NodeCrypto from 'node:crypto';
import { encodeBase64Url } from '../bytes/base64.js';
import { decodeSpki } from '../envelope/spki.js';
import { DEFAULT_LIMITS } from '../settings/limits.js';
import { withCleanPool } from './buffer-pool.js';
import type { PlatformKey, PlatformScheme } from './platform.js';
import { builtin, hasFastDecoder, hasRawImport, runtime } from './runtime.js';

type Importer = (
  crypto: typeof NodeCrypto,
  key: PlatformKey,
  scheme: PlatformScheme,
) => NodeCrypto.KeyObject | undefined;

const IS_DER_FAST = hasFastDecoder();
const HAS_RAW_IMPORT = hasRawImport();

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

// Which of the two ways below this Node has is found by trying.
const bareImports: ((name: string, secret: Uint8Array) => object)[] = [
  (name, key) => ({ key, format: 'raw-private', asymmetricKeyType: name.toLowerCase() }),
  // Older ones want an "x", and never look at it.
  (crv, secret) => ({ key: { kty: 'OKP', crv, x: '', d: encodeBase64Url(secret) }, format: 'jwk' }),
];

/** An Edwards key from its secret alone, which spares deriving its public half first. */
export function fromSecret(
  crypto: typeof NodeCrypto,
  name: string,
  secret: Uint8Array | undefined,
): NodeCrypto.KeyObject | undefined {
  const buffers = builtin('node:buffer')?.Buffer;
  if (!secret || !buffers || runtime() !== 'node') return undefined;
  for (const source of bareImports) {
    try {
      const key = withCleanPool(buffers, () =>
        crypto.createPrivateKey(source(name, secret) as NodeCrypto.JsonWebKeyInput),
      );
      if (source !== bareImports[0]) bareImports.reverse();
      return key;
    } catch {
      continue;
    }
  }
  return undefined;
}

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

const fromScalar: Importer = (crypto, key, { curve }) => {
  const source = { key: key.raw?.(), format: 'raw-private', asymmetricKeyType: 'ec', namedCurve: curve };
  return crypto.createPrivateKey(source as unknown as NodeCrypto.JsonWebKeyInput);
};

const fromEdwardsSecret: Importer = (crypto, key, { name }) => fromSecret(crypto, name, key.raw?.());

/** Anything but DER costs an EC key a point multiplication, which is quick only on P-256. */
function fastestImporter({ name, curve }: PlatformScheme, { type }: PlatformKey): Importer {
  const isPrivate = type === 'private';
  if (name.startsWith('ECDSA')) {
    if (!IS_DER_FAST) return isPrivate || curve === 'P-256' ? fromJwk : fromDer;
    return isPrivate && curve === 'P-256' && HAS_RAW_IMPORT ? fromScalar : fromDer;
  }
  if (isPrivate) return name.startsWith('Ed') ? fromEdwardsSecret : fromJwk;
  return name.startsWith('RSA') && !IS_DER_FAST ? fromPkcs1 : fromJwk;
}

/** Tries each way, the fastest first, and throws what the last one threw. */
export function importKey(
  crypto: typeof NodeCrypto,
  scheme: PlatformScheme,
  key: PlatformKey,
): NodeCrypto.KeyObject {
  let failure: unknown;
  const fastest = fastestImporter(scheme, key);
  // DER takes every key, so it is tried last, and its error says the most.
  const importers =
    fastest === fromJwk ? [fromJwk, fromDer] : fastest === fromDer ? [fromDer] : [fastest, fromJwk, fromDer];
  for (const importer of importers) {
    try {
      const imported = importer(crypto, key, scheme);
      if (imported) return imported;
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}
