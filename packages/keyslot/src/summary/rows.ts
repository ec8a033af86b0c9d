import type { EntryKind, Mark } from '@keyslot/core';
import { extensionRows, namesText } from './extension-rows.js';
import type { Summary } from './summary.js';

export const KIND_NAMES: Readonly<Record<EntryKind, string>> = {
  private: 'private key',
  public: 'public key',
  parameters: 'parameters',
  certificate: 'certificate',
  request: 'certificate request',
  crl: 'revocation list',
  unknown: 'unreadable',
};

// SP 800-131A disallows less.
const LEAST_SOUND_STRENGTH = 112;
const USUAL_RSA_EXPONENT = 65537;

export function algorithmText({
  algorithm = '',
  bits,
  details = {},
}: Pick<Summary, 'algorithm' | 'bits' | 'details'>): string {
  const { curve, group, exponent, ...others } = details;
  const extras = Object.entries({
    exponent: exponent === USUAL_RSA_EXPONENT ? undefined : exponent,
    ...others,
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name} ${String(value)}`);
  return [[algorithm, curve ?? group].filter(Boolean).join(' '), bits && `${bits} bits`, ...extras]
    .filter(Boolean)
    .join(', ');
}

function kindText({ kind, format, label, encrypted, external, ca }: Summary): string {
  const notes = [
    format,
    // A label with the format's own name is that format's armour.
    label?.includes(format?.toUpperCase() ?? '\n') === false && 'PEM',
    encrypted && 'encrypted',
    external && 'held elsewhere',
  ].filter(Boolean);
  return (ca ? 'CA ' : '') + KIND_NAMES[kind] + (notes.length > 0 ? ` (${notes.join(', ')})` : '');
}

function strengthText(securityBits: number): string {
  if (securityBits === 0) return 'too low to rate, or unknown';
  return `${securityBits} bits${securityBits < LEAST_SOUND_STRENGTH ? ' (weak)' : ''}`;
}

function signatureText({ name, digest, supported }: NonNullable<Summary['signature']>): string {
  if (!supported) return `${name} (not supported)`;
  return digest === undefined || name.toLowerCase().includes(digest) ? name : `${name} with ${digest}`;
}

export function expiryText({ notBefore = '', expired, daysLeft }: Summary): string | undefined {
  if (daysLeft === undefined) return undefined;
  if (expired) return 'expired';
  if (Date.parse(notBefore) > Date.now()) return 'not valid yet';
  return daysLeft === 0 ? 'less than a day left' : `${daysLeft} day${daysLeft === 1 ? '' : 's'} left`;
}

function periodText(summary: Summary): string | undefined {
  const [start, end] = [summary.notBefore ?? summary.thisUpdate, summary.notAfter ?? summary.nextUpdate];
  const expiry = expiryText(summary);
  const time = (iso: string) => iso.replace('T', ' ').slice(0, 19);
  return (
    start &&
    `${time(start)} ${end === undefined ? 'onwards,' : `to ${time(end)}`} UTC${expiry ? ` (${expiry})` : ''}`
  );
}

/** Completes "It is …". */
export function marksText({ marks = [] }: { marks?: readonly Mark[] }): string {
  return marks.map(({ text }) => text).join('; ');
}

function integrityText({ unverified, unverifiable }: Summary): string | undefined {
  if (unverifiable) return 'not checked, since the store has no MAC';
  return unverified ? "not checked, since that needs the store's password" : undefined;
}

function certificateRows({ certificates = [] }: Summary): [string, string][] {
  return certificates.map((each, index) => [
    `Certificate ${index + 1}`,
    [each.subject, periodText(each), each.error?.message].filter(Boolean).join('; '),
  ]);
}

/** The lines of `keyslot inspect`, as labels and values. Values hold text from the file, so escape them. */
export function summaryRows(summary: Summary): [label: string, value: string][] {
  const { algorithm, securityBits, fingerprint, comment, error } = summary;
  const rows: [string, string | undefined][] = [
    ['Kind', kindText(summary)],
    ['Marks', marksText(summary)],
    ['Subject', summary.subject],
    ['Names', namesText(summary.altNames)],
    ['Issuer', summary.issuer],
    ['Serial', summary.serialNumber],
    ['Valid', periodText(summary)],
    ...extensionRows(summary),
    ['Number', summary.crlNumber],
    ['Revoked', summary.revokedCount?.toString()],
    ['Signature', summary.signature && signatureText(summary.signature)],
    ['Algorithm', algorithm && algorithmText(summary)],
    ['Strength', securityBits === undefined ? undefined : strengthText(securityBits)],
    [summary.signature ? 'Key fingerprint' : 'Fingerprint', fingerprint],
    ['Fingerprint', summary.certificateFingerprint],
    ...(summary.facts ?? []).map(({ label, text }): [string, string] => [label, text]),
    ...certificateRows(summary),
    ['Key ID', summary.keyId],
    ['Comment', comment ?? summary.alias],
    ['Integrity', integrityText(summary)],
    ['Problem', error?.message],
  ];
  return rows.filter((row): row is [string, string] => Boolean(row[1]));
}
