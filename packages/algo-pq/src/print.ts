import { printBytes } from '@keyslot/core';
import { expandedOf, type PqKey, publicOf } from './key.js';

// The layout of OpenSSL 3.5, since 3.0 has none.

function printPublicBytes(key: PqKey): string {
  return printBytes(key.variant.family === 'ML-KEM' ? 'ek:' : 'pub:', publicOf(key));
}

export function printPublic(key: PqKey): string {
  return `${key.variant.name} Public-Key:\n${printPublicBytes(key)}`;
}

export function printPrivate(key: PqKey): string {
  const seed = key.seed ? printBytes('seed:', key.seed) : '';
  const expanded = printBytes(key.variant.family === 'ML-KEM' ? 'dk:' : 'priv:', expandedOf(key));
  return `${key.variant.name} Private-Key:\n${seed}${expanded}${printPublicBytes(key)}`;
}
