import type * as NodeCrypto from 'node:crypto';
import { encodeBase64Url } from '../bytes/base64.js';
import { withCleanPool } from './buffer-pool.js';
import { fromDer } from './node-der.js';
import type { PlatformKey, PlatformScheme } from './platform.js';
import { builtin, hasFastDecoder, runtime } from './runtime.js';

type Crypto = typeof NodeCrypto;
type Imported = NodeCrypto.KeyObject | undefined;

const IS_DER_FAST = hasFastDecoder();
const USED = Symbol('used');
let hasRawImport = runtime() === 'node';

function fromPrivateJwk(crypto: Crypto, key: NodeCrypto.JsonWebKey): Imported {
  const buffers = builtin('node:buffer')?.Buffer;
  return buffers && withCleanPool(buffers, () => crypto.createPrivateKey({ key, format: 'jwk' }));
}

function fromJwk(crypto: Crypto, key: PlatformKey): Imported {
  const jwk = key.jwk() as NodeCrypto.JsonWebKey | undefined;
  // Node would ignore the further primes.
  if (!jwk || jwk.oth) return undefined;
  return key.type === 'public'
    ? crypto.createPublicKey({ key: jwk, format: 'jwk' })
    : fromPrivateJwk(crypto, jwk);
}

/** A bare private key as Node takes one, unless this Node is known not to. */
function rawSource(name: string, key: Uint8Array | undefined, namedCurve?: string): object | undefined {
  return key && hasRawImport
    ? { key, format: 'raw-private', asymmetricKeyType: name.toLowerCase(), namedCurve }
    : undefined;
}

/** A private key from its secret alone, which spares deriving or encoding its public half. It never throws. */
export function fromSecret(
  crypto: Crypto,
  name: string,
  key: Uint8Array | undefined,
  namedCurve?: string,
): Imported {
  if (!key || runtime() !== 'node') return undefined;
  try {
    const raw = rawSource(name, key, namedCurve);
    if (raw) return crypto.createPrivateKey(raw as NodeCrypto.JsonWebKeyInput);
    // Older Nodes want an "x", and never look at it.
    return namedCurve
      ? undefined
      : fromPrivateJwk(crypto, { kty: 'OKP', crv: name, x: '', d: encodeBase64Url(key) });
  } catch (error) {
    // Whether this Node has the format is found by trying.
    if (!hasRawImport || !String(error).includes('.format')) return undefined;
    hasRawImport = false;
    return fromSecret(crypto, name, key, namedCurve);
  }
}

function sourceOf({ name, curve }: PlatformScheme, key: PlatformKey): object | undefined {
  if (key.type === 'private') return curve === 'P-256' ? rawSource('EC', key.raw?.(), curve) : undefined;
  if (curve && IS_DER_FAST) return { key: key.der(), format: 'der', type: 'spki' };
  return curve === 'P-256' || name.startsWith('RSA') ? { key: key.jwk(), format: 'jwk' } : undefined;
}

/** Most keys are used once, so the first `work` does without a KeyObject. On any failure it gives nothing, and the usual way explains. */
export function firstUse<T>(
  scheme: PlatformScheme,
  key: PlatformKey & { [USED]?: true },
  work: (source: object) => T,
): T | undefined {
  if (key[USED] || runtime() !== 'node') return undefined;
  key[USED] = true;
  try {
    const source = sourceOf(scheme, key);
    return source ? work(source) : undefined;
  } catch {
    return undefined;
  }
}

/** Tries the fastest way first, and throws what DER, which takes every key, threw. */
export function importKey(
  crypto: Crypto,
  { name, curve }: PlatformScheme,
  key: PlatformKey,
): NodeCrypto.KeyObject {
  const isEc = name.startsWith('ECDSA');
  // Anything but DER costs an EC key a point multiplication, which is quick only on P-256.
  const isQuick = curve === 'P-256';
  const bare =
    isQuick || name.startsWith('Ed') ? fromSecret(crypto, isEc ? 'EC' : name, key.raw?.(), curve) : undefined;
  if (bare) return bare;
  const isDerFirst = isEc && (IS_DER_FAST || (key.type === 'public' && !isQuick));
  let failure: unknown;
  for (const importer of isDerFirst ? [fromDer, fromJwk] : [fromJwk, fromDer]) {
    try {
      const imported = importer(crypto, key);
      if (imported) return imported;
    } catch (error) {
      if (importer === fromDer) failure = error;
    }
  }
  throw failure;
}
