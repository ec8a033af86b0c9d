export * from './portable.js';
export * from '@keyslot/x509';
