import { type DerReader, type Mark, snapshot, Tag } from '@keyslot/core';
import { type Extension, readExtensions } from '../extensions/extensions.js';
import { type NameAttribute, nameAttributes, nameText } from '../names/name.js';
import { readSerial } from '../encoding/serial.js';
import { SubjectItem } from './subject-item.js';
import { readTime } from '../encoding/time.js';

// TBSCertificate ::= SEQUENCE { version [0] DEFAULT v1, these fields, then
//   issuerUniqueID [1] OPTIONAL, subjectUniqueID [2] OPTIONAL, extensions [3] OPTIONAL }
// RFC 5280 section 4.1
const FIELDS = [
  'serialNumber',
  'signature',
  'issuer',
  'validity',
  'subject',
  'subjectPublicKeyInfo',
  'rest',
] as const;

/** An X.509 certificate. */
export class Certificate extends SubjectItem {
  readonly kind = 'certificate';

  /** In upper-case hexadecimal. */
  get serialNumber(): string {
    return readSerial(this.#at('serialNumber'));
  }

  /** As RFC 4514 text. */
  get issuer(): string {
    return nameText(this.#at('issuer').element(), this.limits);
  }

  /** The issuer's values, unescaped. */
  get issuerAttributes(): NameAttribute[] {
    return nameAttributes(this.#at('issuer').element(), this.limits);
  }

  get notBefore(): Date {
    return readTime(this.#at('validity').enter());
  }

  get notAfter(): Date {
    const validity = this.#at('validity').enter();
    validity.skip();
    return readTime(validity);
  }

  get extensions(): Extension[] {
    const rest = this.#at('rest');
    while (rest.peek() === Tag.implicit(1) || rest.peek() === Tag.implicit(2)) rest.skip();
    const extensions = readExtensions(rest.optional(Tag.explicit(3))?.enter());
    rest.end();
    return extensions;
  }

  /** What the certificate's file said about trusting it. */
  get marks(): readonly Mark[] {
    return snapshot(this.entry.marks ?? []);
  }

  /** The certificate's bytes, whatever its marks are. */
  get der(): Uint8Array {
    return this.entry.der.slice();
  }

  /** @internal */
  get encodedSubject(): Uint8Array {
    return this.#at('subject').element();
  }

  /** @internal */
  get encodedIssuer(): Uint8Array {
    return this.#at('issuer').element();
  }

  /** @internal */
  get encodedSerial(): Uint8Array {
    return this.#at('serialNumber').content(Tag.integer);
  }

  /** @internal */
  get encodedKey(): Uint8Array {
    return this.#at('subjectPublicKeyInfo').element();
  }

  /** @internal */
  get version(): number {
    return (this.bodyFields().optional(Tag.explicit(0))?.smallInteger() ?? 0) + 1;
  }

  /** @internal */
  protected innerAlgorithm(): Uint8Array {
    return this.#at('signature').element();
  }

  #at(field: (typeof FIELDS)[number]): DerReader {
    const body = this.bodyFields();
    body.optional(Tag.explicit(0));
    for (let skipped = 0; FIELDS[skipped] !== field; skipped++) body.skip();
    return body;
  }
}
