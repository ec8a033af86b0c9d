import { type DerReader, Tag } from '@keyslot/core';
import { type Extension, readExtensions } from './extensions.js';
import { SignedItem } from './item.js';
import { nameText } from './name.js';
import { readSerial } from './serial.js';
import { isTime, readTime } from './time.js';

// RFC 5280 section 5.3.1. Its removeFromCRL, 8, takes a revocation back.
export const REASONS = {
  unspecified: 0,
  keyCompromise: 1,
  cACompromise: 2,
  affiliationChanged: 3,
  superseded: 4,
  cessationOfOperation: 5,
  certificateHold: 6,
  privilegeWithdrawn: 9,
  aACompromise: 10,
} as const;

/** Why a certificate was revoked. */
export type RevocationReason = keyof typeof REASONS;

/** One entry of a CRL. */
export interface Revocation {
  /** In hexadecimal. */
  readonly serialNumber: string;
  readonly date: Date;
}

// TBSCertList ::= SEQUENCE { version INTEGER OPTIONAL, these fields, then
//   revokedCertificates SEQUENCE OF SEQUENCE { serial, date, extensions OPTIONAL } OPTIONAL, extensions [0] OPTIONAL }
// RFC 5280 section 5.1
const FIELDS = ['signature', 'issuer', 'thisUpdate', 'nextUpdate'] as const;

/** A certificate revocation list. Its entries are never all in memory as objects. */
export class Crl extends SignedItem {
  readonly kind = 'crl';

  /** As RFC 4514 text. */
  get issuer(): string {
    return nameText(this.#at('issuer').element(), this.limits);
  }

  get thisUpdate(): Date {
    return readTime(this.#at('thisUpdate'));
  }

  get nextUpdate(): Date | undefined {
    const body = this.#at('nextUpdate');
    return isTime(body.peek()) ? readTime(body) : undefined;
  }

  get extensions(): Extension[] {
    const body = this.#afterDates();
    body.optional(Tag.sequence);
    return readExtensions(body.optional(Tag.explicit(0))?.enter());
  }

  get revokedCount(): number {
    let count = 0;
    for (const list = this.#afterDates().optional(Tag.sequence); list?.peek() !== undefined; count++)
      list.skip(Tag.sequence);
    return count;
  }

  /** The entries, one at a time. */
  *revoked(): Generator<Revocation, void> {
    for (const list = this.#afterDates().optional(Tag.sequence); list?.peek() !== undefined;) {
      const fields = list.enter();
      yield { serialNumber: readSerial(fields), date: readTime(fields) };
    }
  }

  /** @internal */
  protected innerAlgorithm(): Uint8Array {
    return this.#at('signature').element();
  }

  #at(field: (typeof FIELDS)[number]): DerReader {
    const body = this.bodyFields();
    if (body.peek() === Tag.integer) body.skip();
    for (let skipped = 0; FIELDS[skipped] !== field; skipped++) body.skip();
    return body;
  }

  #afterDates(): DerReader {
    const body = this.#at('nextUpdate');
    if (isTime(body.peek())) body.skip();
    return body;
  }
}
