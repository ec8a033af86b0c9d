import type * as NodeCrypto from 'node:crypto';
import { generateSmallKey, isSmallKey } from './node-generate.js';
import { IS_DER_FAST, rawSource } from './node-keys.js';
import { publicKeyOf, publicModPow } from './node-numbers.js';
import type { Platform, PlatformKey, PlatformScheme } from './platform.js';
import { runtime } from './runtime.js';

/** What only makes Node itself faster. Browser bundles get node-shortcuts.browser.ts in its place. */
export interface Shortcuts {
  readonly platform: Pick<Platform, 'publicKeyOf' | 'publicModPow'>;
  /** A way to make a key as PKCS#8 that is too quick for the thread pool, if it has one. */
  generator(name: string, curve: string | undefined): (() => Uint8Array) | undefined;
  /** Runs `work` on a key that is not imported, if this is its first use. Any failure is left for the usual way to explain. */
  firstUse<T>(scheme: PlatformScheme, key: PlatformKey, work: (source: object) => T): T | undefined;
}

const USED = Symbol('used');

/** Most keys are used once, and for these kinds a KeyObject costs a tenth of the job. */
function sourceOf({ name, curve }: PlatformScheme, key: PlatformKey): object | undefined {
  if (key.type === 'private') return curve === 'P-256' ? rawSource('EC', key.raw?.(), curve) : undefined;
  if (curve && IS_DER_FAST) return { key: key.der(), format: 'der', type: 'spki' };
  return curve === 'P-256' || name.startsWith('RSA') ? { key: key.jwk(), format: 'jwk' } : undefined;
}

function firstUse<T>(
  scheme: PlatformScheme,
  key: PlatformKey & { [USED]?: true },
  work: (source: object) => T,
): T | undefined {
  if (key[USED]) return undefined;
  key[USED] = true;
  try {
    const source = sourceOf(scheme, key);
    return source && work(source);
  } catch {
    return undefined;
  }
}

export function nodeShortcuts(crypto: () => typeof NodeCrypto): Shortcuts | undefined {
  if (runtime() !== 'node') return undefined;
  return {
    firstUse,
    platform: {
      publicKeyOf: (spec, secret) => publicKeyOf(crypto(), spec, secret),
      publicModPow: (...numbers) => publicModPow(crypto(), ...numbers),
    },
    generator: (name, curve) =>
      isSmallKey(curve ?? name) ? () => generateSmallKey(crypto(), name, curve) : undefined,
  };
}
