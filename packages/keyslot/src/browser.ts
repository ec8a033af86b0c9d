export * from '@keyslot/core';
export { allPacks } from './all-packs.js';
export { type Summary, summarize } from './summary/summary.js';
export { summaryRows } from './summary/rows.js';
