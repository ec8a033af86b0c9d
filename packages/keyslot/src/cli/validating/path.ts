import type { Keyslot } from '@keyslot/core';
import type { Certificate } from '@keyslot/x509';
import { type Summary, summarize } from '../../summary/summary.js';
import { table } from '../terminal.js';

export function summariesOf(keys: Keyslot, chain: readonly Certificate[]): Summary[] {
  return keys.read(chain).map((entry) => summarize(keys, entry));
}

/** The leaf first, and each issuer one step further in. `notes` are by position. */
export function drawPath(path: readonly Summary[], notes: ReadonlyMap<number, string>): string {
  const rows = path.map(({ subject = '', algorithm, details, bits, notAfter }, depth) => [
    (depth === 0 ? '' : `${'   '.repeat(depth - 1)}└─ `) + (subject || '(no subject)'),
    [algorithm, details?.curve ?? (algorithm?.match(/\d/) ? undefined : bits)].filter(Boolean).join(' '),
    notAfter === undefined ? '' : `until ${notAfter.slice(0, 10)}`,
    notes.get(depth) ?? '',
  ]);
  return table(rows, '  ');
}
