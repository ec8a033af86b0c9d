import type { Entry } from '../formats/entry.js';

/**
 * The entries among which a file's own key or certificate is chosen. Beside PEM, or inside a JWK, another value that is not
 * a private key only accompanies it, as a pin or a CA does.
 */
export function principalEntries(entries: readonly Entry[]): readonly Entry[] {
  const isPem = ({ label, embedded, kind }: Entry) =>
    label !== undefined && !embedded && kind !== 'crl' && kind !== 'parameters';
  const first = entries.find(({ kind }) => kind !== 'crl');
  const hasPem = entries.some(isPem);
  const startsWithJwk =
    first?.format === 'JWK' && !first.embedded && (first.line === undefined || !first.amidText || !hasPem);
  if (!startsWithJwk && !hasPem) return entries;
  return entries.filter(
    ({ embedded, kind, format }) =>
      kind === 'private' ||
      kind === 'unknown' ||
      !(embedded === true || (format === 'JWK' && !startsWithJwk)),
  );
}
