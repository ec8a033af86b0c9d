import { bytes, type Entry, exportCertificate, type Keyslot, type Warning } from '@keyslot/core';
import type { Certificate } from '@keyslot/x509';
import { usageError } from './exit.js';

/** What `--to certificates` writes. A certificate has the marks of every entry that holds it. */
export function writeCertificates(
  keys: Keyslot,
  certificates: readonly Certificate[],
  entries: readonly Entry[],
  { der: isDer, allowLoss }: { der?: boolean; allowLoss?: boolean },
): string | Uint8Array {
  if (isDer && certificates.length > 1)
    throw usageError('A DER file holds one certificate, and there are several. Leave out --der.');
  const copiesOf = new Map<string, Entry[]>();
  for (const entry of entries) {
    const hex = bytes.toHex(entry.der ?? new Uint8Array());
    if (!copiesOf.get(hex)?.push(entry)) copiesOf.set(hex, [entry]);
  }
  const warnings = new Map<string, Warning>();
  const written = certificates.map(({ der }) => {
    const copies = copiesOf.get(bytes.toHex(der)) ?? [];
    const original = allowLoss ? undefined : copies.find(({ label }) => label === 'TRUSTED CERTIFICATE');
    return exportCertificate(
      { der, marks: copies.flatMap(({ marks = [] }) => marks), alias: (original ?? copies[0])?.alias },
      { format: isDer ? 'der' : original ? 'trusted-pem' : 'pem', allowLoss },
      (warning) => warnings.set(warning.message, warning),
    );
  });
  for (const warning of warnings.values()) keys.warn(warning);
  return written.find((each) => typeof each !== 'string') ?? written.join('');
}
