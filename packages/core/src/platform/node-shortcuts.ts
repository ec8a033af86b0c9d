// What "#node-shortcuts" gives: all that the node:crypto adapter can do without.
import type * as NodeCrypto from 'node:crypto';
import { generateSmallKey, isSmallKey } from './node-generate.js';
import { firstUse, importKey } from './node-keys.js';
import { publicKeyOf, publicModPow } from './node-numbers.js';
import { streaming } from './node-streams.js';
import type { Platform, PlatformKeySpec } from './platform.js';

type Crypto = typeof NodeCrypto;

const ALL = {
  firstUse,
  importKey,
  streaming,
  arithmetic: (crypto: () => Crypto): Partial<Platform> => ({
    publicKeyOf: (spec, secret) => publicKeyOf(crypto(), spec, secret),
    publicModPow: (...numbers) => publicModPow(crypto(), ...numbers),
  }),
  /** What makes the key, if that is too quick for the thread pool. */
  quickMaker: (crypto: Crypto, { name, curve }: PlatformKeySpec) =>
    isSmallKey(curve ?? name) && (() => generateSmallKey(crypto, name, curve)),
};

export const shortcuts = ALL as typeof ALL | undefined;
