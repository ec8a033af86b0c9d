import { type KeyUsage, PURPOSES } from '../extensions/extension-values.js';
import type { Candidate } from './candidate.js';
import { listText, untrusted } from './untrusted.js';

// RFC 5280 section 4.2.1.12.

export const ANY_PURPOSE = '2.5.29.37.0';

// A key that lists usages needs one of these.
const FITTING_USAGES: Readonly<Record<string, readonly KeyUsage[]>> = {
  [PURPOSES.serverAuth]: ['digitalSignature', 'keyEncipherment', 'keyAgreement'],
  [PURPOSES.clientAuth]: ['digitalSignature', 'keyAgreement'],
  [PURPOSES.codeSigning]: ['digitalSignature'],
  [PURPOSES.emailProtection]: ['digitalSignature', 'nonRepudiation', 'keyEncipherment', 'keyAgreement'],
  [PURPOSES.timeStamping]: ['digitalSignature', 'nonRepudiation'],
  [PURPOSES.OCSPSigning]: ['digitalSignature', 'nonRepudiation'],
};

export function purposeName(oid: string): string {
  return Object.entries(PURPOSES).find(([, known]) => known === oid)?.[0] ?? oid;
}

/** The RFC asks this of the leaf alone. Browsers, OpenSSL and Go also take a CA's list for a constraint. */
export function checkPurpose({ certificate, fields: { purposes } }: Candidate, purpose: string): void {
  if (!purposes || purposes.includes(purpose) || purposes.includes(ANY_PURPOSE)) return;
  const allowed = listText(purposes.map(purposeName)) || 'nothing';
  throw untrusted('purpose', certificate, `is not for ${purposeName(purpose)}. It is for ${allowed}.`);
}

export function checkKeyUsage({ certificate, fields: { keyUsage } }: Candidate, purpose: string): void {
  const fitting = FITTING_USAGES[purpose];
  if (!keyUsage || !fitting || fitting.some((usage) => keyUsage.includes(usage))) return;
  throw untrusted(
    'key-usage',
    certificate,
    `has a key for ${listText(keyUsage) || 'nothing'}, and ${purposeName(purpose)} needs ${fitting.join(' or ')}.`,
  );
}
