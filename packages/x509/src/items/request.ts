import { Tag } from '@keyslot/core';
import { type Extension, EXTENSION_REQUEST, readExtensions } from '../extensions/extensions.js';
import { SubjectItem } from './subject-item.js';

const MICROSOFT_EXTENSION_REQUEST = '1.3.6.1.4.1.311.2.1.14';

// CertificationRequestInfo ::= SEQUENCE { version INTEGER, subject Name, subjectPKInfo,
//   attributes [0] SET OF SEQUENCE { type OID, values SET } }
// RFC 2986 section 4.1

/** A PKCS#10 certificate request. */
export class CertificateRequest extends SubjectItem {
  readonly kind = 'request';

  /** The extensions that the subject asks for. */
  get extensions(): Extension[] {
    const body = this.bodyFields();
    for (const tag of [Tag.integer, Tag.sequence, Tag.sequence]) body.skip(tag);
    const requested = new Map<string, Extension[]>();
    for (const attributes = body.optional(Tag.explicit(0)); attributes?.peek() !== undefined;) {
      const attribute = attributes.enter();
      const type = attribute.oid();
      if (type !== EXTENSION_REQUEST && type !== MICROSOFT_EXTENSION_REQUEST) continue;
      if (requested.has(type)) attribute.fail('it asks for extensions twice');
      requested.set(type, readExtensions(attribute.enter(Tag.set).optional(Tag.sequence)));
    }
    return requested.get(EXTENSION_REQUEST) ?? requested.get(MICROSOFT_EXTENSION_REQUEST) ?? [];
  }

  /** @internal */
  get encodedSubject(): Uint8Array {
    const body = this.bodyFields();
    body.skip(Tag.integer);
    return body.element();
  }

  /** @internal */
  protected innerAlgorithm(): undefined {
    return undefined;
  }
}
