import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import type { Limits } from '../settings/limits.js';

/** The kinds of signed X.509 object. */
export type ItemKind = 'certificate' | 'request' | 'crl';

/**
 * Tells a certificate, request and CRL apart and finds the public key; @keyslot/x509 reads the rest.
 *
 *   certificate  [0] version?, serial, algorithm, issuer, validity, subject, key  RFC 5280 section 4.1
 *   request      version, subject, key                                            RFC 2986 section 4.1
 *   CRL          version?, algorithm, issuer, time                                RFC 5280 section 5.1
 */
export function locatePublicKey(bytes: Uint8Array, limits: Limits): { kind: ItemKind; spki?: Uint8Array } {
  const item = DerReader.sequence(bytes, 'certificate, request or CRL', limits);
  const body = item.enter();
  item.skip(Tag.sequence);
  item.skip(Tag.bitString);
  item.end();

  body.optional(Tag.explicit(0));
  if (body.peek() === Tag.integer) body.skip();
  if (body.enter().peek() !== Tag.oid) return { kind: 'request', spki: body.element(Tag.sequence) };
  body.skip(Tag.sequence);
  if (body.peek() !== Tag.sequence) return { kind: 'crl' };
  body.skip(Tag.sequence);
  body.skip(Tag.sequence);
  return { kind: 'certificate', spki: body.element(Tag.sequence) };
}
