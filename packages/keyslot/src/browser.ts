export * from '@keyslot/core';
export { sshFingerprint } from '@keyslot/format-openssh';
export * from '@keyslot/x509';
export { allPacks } from './all-packs.js';
export { type Summary, summarize } from './summary/summary.js';
export { summaryRows } from './summary/rows.js';
