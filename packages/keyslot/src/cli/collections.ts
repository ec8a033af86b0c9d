import {
  type Entry,
  type Key,
  type Keyslot,
  KeyslotError,
  leafOf,
  type Mark,
  principalEntries,
} from '@keyslot/core';
import { type Certificate, itemOf } from '@keyslot/x509';
import { tell } from './terminal.js';

// Everything of one kind in a file. Leaving one out in silence would lose it, so any fault stops these.

export function withoutSecrets(entries: readonly Entry[]): readonly Entry[] {
  const others = entries.filter(({ symmetric }) => !symmetric);
  if (others.length === 0 || others.length === entries.length) return entries;
  tell('warning: a symmetric secret in the input was passed over.');
  return others;
}

export function restrictionOf({ marks = [], key }: Entry): Mark | undefined {
  return [...marks, ...(key?.marks ?? [])].find(({ restricts }) => restricts);
}

function isCertificate(entry: Entry): entry is Entry & { der: Uint8Array } {
  return entry.kind === 'certificate' && entry.der !== undefined;
}

/** The certificate or request that stands for a file, as in `readKey`. */
export function subjectIn(all: readonly Entry[]): Entry | undefined {
  const entries = principalEntries(all);
  const first = entries.find(({ der, kind }) => der && kind !== 'crl');
  return first && isCertificate(first) ? leafOf(entries.filter(isCertificate)) : first;
}

/** The keys of a file. That of its leaf counts only if it has no others. */
export function keysIn(entries: readonly Entry[]): [Key, ...Key[]] {
  const isKey = ({ der, kind }: Entry) => !der && kind !== 'parameters';
  const hasOwn = principalEntries(entries).some(isKey);
  const own = hasOwn ? withoutSecrets(entries).filter(isKey) : [];
  const found = (own.length > 0 ? own : [subjectIn(entries) ?? []].flat()).flatMap(({ key, error }) => {
    if (error) throw error;
    return key ?? [];
  });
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
