import { type Entry, type Key, type Keyslot, principalEntries } from '@keyslot/core';
import { itemOf } from '@keyslot/x509';
import { algorithmText, KIND_NAMES } from '../summary/rows.js';
import { subjectIn } from './collections.js';
import { ifReadable } from './issuers.js';
import { displayName } from './names.js';
import { tell } from './terminal.js';

// Where a file offers a choice, the command says what it took.

export function describeEntry(keys: Keyslot, entry: Entry): string {
  const item = itemOf(keys, entry);
  const kind = `the ${KIND_NAMES[entry.kind]}`;
  const details = ifReadable(() => {
    if (item?.kind === 'certificate')
      return `of ${item.subject} (serial ${item.serialNumber}, until ${item.notAfter.toISOString().slice(0, 10)})`;
    return item?.kind === 'request' ? `of ${item.subject}` : entry.key && `(${algorithmText(entry.key)})`;
  });
  return details === undefined ? kind : `${kind} ${details}`;
}

export function tellChoice(keys: Keyslot, file: string, entries: readonly Entry[], chosen: Entry): void {
  const place = `entry ${entries.indexOf(chosen) + 1} of ${entries.length}`;
  tell(`${displayName(file)}: using ${place}, ${describeEntry(keys, chosen)}.`);
}

/** A key beside certificates is no choice, and neither is one key that is there twice. */
export function tellChoiceOfKey(keys: Keyslot, file: string, entries: readonly Entry[], key: Key): void {
  const principal = principalEntries(entries);
  const bare = principal.filter((entry) => entry.key && !entry.der && entry.kind !== 'parameters');
  const rivals = [
    ...(bare.length > 0 ? bare : principal.filter(({ der, kind }) => der && kind !== 'crl')),
    ...(principal.length < entries.length
      ? entries.filter(({ embedded, kind }) => embedded && kind === 'public')
      : []),
  ];
  if (rivals.length < 2 || rivals.every((entry) => entry.key?.equals(key))) return;
  const chosen =
    bare.length > 0
      ? bare.find((entry) => entry.key?.type === key.type && entry.key.equals(key))
      : subjectIn(entries);
  if (chosen) tellChoice(keys, file, entries, chosen);
  if (chosen?.kind === 'certificate' && chosen !== rivals[0] && chosen.label !== undefined)
    tell(
      `warning: a server takes the first certificate of ${displayName(file)}. Sort it with "keyslot convert --to certificates".`,
    );
}
