import { type Entry, type Key, type Keyslot, KeyslotError } from '@keyslot/core';
import { type Certificate, itemOf } from '@keyslot/x509';
import { tell } from './terminal.js';

// Everything of one kind in a file. Leaving one out in silence would lose it, so any fault stops these.

export function withoutSecrets(entries: readonly Entry[]): readonly Entry[] {
  const others = entries.filter(({ symmetric }) => !symmetric);
  if (others.length === 0 || others.length === entries.length) return entries;
  tell('warning: a symmetric secret in the input was passed over.');
  return others;
}

/** The keys of a file. Those in its certificates count only if it has no others. */
export function keysIn(entries: readonly Entry[]): [Key, ...Key[]] {
  const own = withoutSecrets(entries).filter(({ der, kind }) => !der && kind !== 'parameters');
  const found = (own.length > 0 ? own : entries.filter(({ der }) => der).slice(0, 1)).flatMap(
    ({ key, error }) => {
      if (error) throw error;
      return key ?? [];
    },
  );
  const [first, ...others] = found;
  if (first) return [first, ...others];
  throw new KeyslotError('NOT_FOUND', 'It holds no key.');
}

export function certificatesIn(keys: Keyslot, entries: readonly Entry[]): Certificate[] {
  const unreadable = withoutSecrets(entries).find(
    ({ error, der, kind, lock }) => error && !der && (kind !== 'private' || (lock && entries.length === 1)),
  );
  if (unreadable?.error) throw unreadable.error;
  const found = entries.map((entry) => itemOf(keys, entry)).filter((item) => item?.kind === 'certificate');
  if (found.length > 0) return found;
  throw new KeyslotError('NOT_FOUND', 'It holds no certificate.');
}
