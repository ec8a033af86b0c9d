export * from './browser.js';
export type { Config, LoadedKeyslot, LoadOptions } from '@keyslot/core/config';
export { loadKeyslot } from './load.js';
