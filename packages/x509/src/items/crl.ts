import { bytes, DerReader, Tag } from '@keyslot/core';
import { ExtensionValues } from '../extensions/extension-values.js';
import { type Extension, readExtensions } from '../extensions/extensions.js';
import { SignedItem } from './item.js';
import { generalNameText, readGeneralNames } from '../names/general-name.js';
import { nameText } from '../names/name.js';
import { readSerial } from '../encoding/serial.js';
import { isTime, readTime } from '../encoding/time.js';

// RFC 5280 section 5.3.1.
export const REMOVE_FROM_CRL = 8;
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

export const NAMED_REASONS = new Map<number, RevocationReason>(
  Object.entries(REASONS).map(([name, code]) => [code, name as RevocationReason]),
);

/** One entry of a CRL. */
export interface Revocation {
  /** In hexadecimal. */
  readonly serialNumber: string;
  readonly date: Date;
  /** Absent if the entry states none. */
  readonly reason?: RevocationReason;
  /** Who issued the certificate, where an indirect CRL says so. Otherwise it is the CRL's issuer. */
  readonly issuer?: string;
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

  /** Each list from one issuer has a higher number than the last. */
  get number(): bigint | undefined {
    return new ExtensionValues(this.extensions, this.limits).crlNumber;
  }

  /** The `subjectKeyId` of the issuer. */
  get authorityKeyId(): string | undefined {
    const id = new ExtensionValues(this.extensions, this.limits).authorityKeyId;
    return id && bytes.toHex(id);
  }

  get revokedCount(): number {
    let count = 0;
    for (const entries = this.entries(); !entries.next().done;) count++;
    return count;
  }

  /** The entries, one at a time. One that takes a revocation back, with `removeFromCRL`, is left out. */
  *revoked(): Generator<Revocation, void> {
    for (const { fields, code, issuer } of this.entries()) {
      const reason = code === undefined ? undefined : (NAMED_REASONS.get(code) ?? 'unspecified');
      yield {
        serialNumber: readSerial(fields),
        date: readTime(fields),
        ...(reason && { reason }),
        ...(issuer !== undefined && { issuer }),
      };
    }
  }

  /** @internal */
  *entries(): Generator<
    {
      element: Uint8Array;
      fields: DerReader;
      extensions: Extension[];
      code: number | undefined;
      issuer: string | undefined;
    },
    void
  > {
    const { limits } = this;
    let issuer: string | undefined;
    for (const list = this.#afterDates().optional(Tag.sequence); list?.peek() !== undefined;) {
      const element = list.element(Tag.sequence);
      const rest = DerReader.sequence(element, 'CRL entry', limits);
      rest.skip();
      rest.skip();
      const extensions = readExtensions(rest.optional(Tag.sequence));
      const values = extensions.length > 0 ? new ExtensionValues(extensions, limits) : undefined;
      const code = values?.reasonCode;
      // RFC 5280 section 5.3.3: it holds for the entries that follow, too.
      issuer =
        values
          ?.decode('certificateIssuer', (value) => readGeneralNames(value.enter(), limits))
          ?.map((name) => generalNameText(name, limits))
          .join('; ') ?? issuer;
      if (code !== REMOVE_FROM_CRL)
        yield { element, fields: DerReader.sequence(element, 'CRL entry', limits), extensions, code, issuer };
    }
  }

  /** @internal */
  get encodedIssuer(): Uint8Array {
    return this.#at('issuer').element();
  }

  /** @internal */
  get encodedEntries(): Uint8Array {
    const body = this.#afterDates();
    const entries = body.peek() === Tag.sequence ? body.content() : new Uint8Array();
    body.optional(Tag.explicit(0));
    body.end();
    return entries;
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
