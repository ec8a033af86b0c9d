import { printBytes } from '@keyslot/core';
import { type EdwardsKey, pointOf, secretOf } from './key.js';

export function printPublic(key: EdwardsKey): string {
  return `${key.variant.name.toUpperCase()} Public-Key:\n${printBytes('pub:', pointOf(key))}`;
}

export function printPrivate(key: EdwardsKey): string {
  const values = printBytes('priv:', secretOf(key)) + printBytes('pub:', pointOf(key));
  return `${key.variant.name.toUpperCase()} Private-Key:\n${values}`;
}
