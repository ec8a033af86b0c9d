import type { Entry } from '../formats/entry.js';

/**
 * The entries among which a file's own key or certificate is chosen. Beside PEM, an encoded value that is not a private
 * key only accompanies it, as a pin or a CA does.
 */
export function principalEntries(entries: readonly Entry[]): readonly Entry[] {
  const hasPem = entries.some(
    ({ label, embedded, kind }) =>
      label !== undefined && !embedded && kind !== 'crl' && kind !== 'parameters',
  );
  return hasPem
    ? entries.filter(({ embedded, kind }) => !embedded || kind === 'private' || kind === 'unknown')
    : entries;
}
