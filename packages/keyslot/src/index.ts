export * from './browser.js';
// Again, because a bundle keeps a star only in its entry.
export * from '@keyslot/x509';
export type { Config, LoadedKeyslot, LoadOptions } from '@keyslot/core/config';
export { loadKeyslot } from './load.js';
