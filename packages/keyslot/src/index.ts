export * from './portable.js';
export * from '@keyslot/x509';
export type { Config, LoadedKeyslot, LoadOptions } from '@keyslot/core/config';
export { loadKeyslot } from './load.js';
