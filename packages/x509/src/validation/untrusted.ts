import { KeyslotError } from '@keyslot/core';
import type { Certificate } from '../items/certificate.js';

/** Why a certificate is not trusted. These are stable, and more may come. */
export type UntrustedReason =
  | 'bad-signature'
  | 'certificate-policy'
  | 'distrusted'
  | 'email-mismatch'
  | 'expired'
  | 'host-mismatch'
  | 'key-usage'
  | 'malformed'
  | 'missing-issuer'
  | 'name-constraint'
  | 'not-a-ca'
  | 'not-yet-valid'
  | 'path-length'
  | 'purpose'
  | 'revocation-unknown'
  | 'revoked'
  | 'unknown-critical-extension'
  | 'unknown-signer'
  | 'untrusted-root'
  | 'weak-key'
  | 'weak-signature';

interface Distrust {
  /** With `UNTRUSTED`: why. */
  readonly reason?: UntrustedReason;
  /** With `UNTRUSTED`: the certificate at fault. */
  readonly certificate?: Certificate;
  /** With `UNTRUSTED`: the path that came closest, from the leaf up, as far as it went. */
  readonly chain?: readonly Certificate[];
}

declare module '@keyslot/core' {
  /* eslint-disable @typescript-eslint/no-empty-object-type */
  interface ErrorDetails extends Distrust {}
  interface KeyslotError extends Distrust {}
  /* eslint-enable @typescript-eslint/no-empty-object-type */
}

const MOST_LISTED = 10;

/** Names a certificate in a message. */
export function titleOf(certificate: Certificate): string {
  try {
    const { subject } = certificate;
    return subject === '' ? `with the serial number ${certificate.serialNumber}` : `"${subject}"`;
  } catch (error) {
    if (error instanceof KeyslotError) return 'with a damaged name';
    throw error;
  }
}

export function dateText(date: Date): string {
  return date.toISOString().replace('.000', '');
}

export function listText(members: readonly string[]): string {
  const more = members.length > MOST_LISTED ? ` and ${members.length - MOST_LISTED} more` : '';
  return members.slice(0, MOST_LISTED).join(', ') + more;
}

/** `fault` completes "The certificate X". */
export function untrusted(reason: UntrustedReason, certificate: Certificate, fault: string): KeyslotError {
  return new KeyslotError('UNTRUSTED', `The certificate ${titleOf(certificate)} ${fault}`, {
    reason,
    certificate,
  });
}

/** Runs `read`, and turns damage that it finds into a no. */
export function undamaged<T>(certificate: Certificate, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof KeyslotError) || error.code !== 'MALFORMED') throw error;
    throw untrusted('malformed', certificate, `cannot be read in full. ${error.message}`);
  }
}

/** Whether an error ends only the path that is being tried. Any other, such as a limit, ends the search. */
export function isFaultOfPath(error: unknown): error is KeyslotError {
  return (
    error instanceof KeyslotError &&
    ['UNTRUSTED', 'UNSUPPORTED_ALGORITHM', 'UNSUPPORTED_OPERATION'].includes(error.code)
  );
}
