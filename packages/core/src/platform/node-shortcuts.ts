import type * as NodeCrypto from 'node:crypto';
import { generateSmallKey, isSmallKey } from './node-generate.js';
import { publicKeyOf, publicModPow } from './node-numbers.js';
import type { Platform } from './platform.js';
import { runtime } from './runtime.js';

/** What only makes Node itself faster. Browser bundles get node-shortcuts.browser.ts in its place. */
export interface Shortcuts {
  readonly platform: Pick<Platform, 'publicKeyOf' | 'publicModPow'>;
  /** A way to make a key as PKCS#8 that is too quick for the thread pool, if it has one. */
  generator(name: string, curve: string | undefined): (() => Uint8Array) | undefined;
}

export function nodeShortcuts(crypto: () => typeof NodeCrypto): Shortcuts | undefined {
  if (runtime() !== 'node') return undefined;
  return {
    platform: {
      publicKeyOf: (spec, secret) => publicKeyOf(crypto(), spec, secret),
      publicModPow: (...numbers) => publicModPow(crypto(), ...numbers),
    },
    generator: (name, curve) =>
      isSmallKey(curve ?? name) ? () => generateSmallKey(crypto(), name, curve) : undefined,
  };
}
