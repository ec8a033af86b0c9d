import { decodeBase64Url } from '../bytes/base64.js';
import { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import type { Key } from '../key/key.js';
import { enforceLimit } from '../settings/limits.js';
import type { DecodeContext } from './context.js';

// RFC 7517 section 4.7: a chain in base64, whose first certificate holds the JWK's key.

export function x5cBytes(member: unknown): Uint8Array | undefined {
  return typeof member === 'string' ? decodeBase64Url(member.replace(/\s/g, '')) : undefined;
}

function readCertificate(member: unknown, key: Key | undefined, context: DecodeContext): Entry {
  const bytes = x5cBytes(member);
  const [entry, other] = bytes?.length ? context.read({ kind: 'binary', bytes }) : [];
  if (entry?.kind !== 'certificate' || other) {
    const message =
      'This member of "x5c" is not a certificate in base64. Copy the JWK again from its source.';
    return { kind: 'certificate', error: new KeyslotError('MALFORMED', message) };
  }
  if (!key || !entry.der || entry.key?.equals(key)) return entry;
  const message = 'The first certificate in "x5c" holds another key than the JWK does.';
  return { ...entry, error: entry.error ?? new KeyslotError('INVALID_KEY', message) };
}

/** They are read only when asked for, since most who read a JWK want its key alone. */
export function withCertificates(entry: Entry, x5c: unknown, context: DecodeContext): Entry {
  const members = [x5c ?? []].flat();
  if (members.length === 0) return entry;
  const certificates = () => {
    enforceLimit(
      context.services.limits,
      'maxEntries',
      members.length,
      'The number of certificates in "x5c"',
    );
    return members.map((member, index) =>
      readCertificate(member, index === 0 ? entry.key : undefined, context),
    );
  };
  return { ...entry, certificates };
}
