import { type Entry, type Key, type Keyslot, KeyslotError } from '@keyslot/core';
import { type Certificate, itemOf } from '@keyslot/x509';
import { Issuers } from './issuers.js';

// Everything of one kind in a file. Leaving one out in silence would lose it, so any fault stops these.

/** The keys of a file. Those in its certificates count only if it has no others. */
export function keysIn(entries: readonly Entry[]): [Key, ...Key[]] {
  const own = entries.filter(({ der, kind }) => !der && kind !== 'parameters');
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

/** The certificates of a file, starting with that of its private key and going up, as web servers want them. */
export function chainIn(keys: Keyslot, entries: readonly Entry[]): Certificate[] {
  const unreadable = entries.find(
    ({ error, der, kind, lock }) => error && !der && (kind !== 'private' || (lock && entries.length === 1)),
  );
  if (unreadable?.error) throw unreadable.error;
  const found = entries.flatMap((entry) => {
    const item = itemOf(keys, entry);
    return item?.kind === 'certificate' ? [{ item, key: entry.key }] : [];
  });
  if (found.length === 0) throw new KeyslotError('NOT_FOUND', 'It holds no certificate.');
  const secret = entries.find(({ key }) => key?.type === 'private')?.key;
  const certificates = found.map(({ item }) => item);
  const issuers = new Issuers(certificates);
  const chain = new Set<Certificate>();
  let link = found.find(({ key }) => secret && key?.equals(secret))?.item;
  for (; link && !chain.has(link); link = issuers.of(link)[0]) chain.add(link);
  return [...new Set([...chain, ...certificates])];
}
