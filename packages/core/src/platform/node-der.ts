import type * as NodeCrypto from 'node:crypto';
import type { PlatformKey } from './platform.js';

/** The way into `node:crypto` that takes every key. */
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
