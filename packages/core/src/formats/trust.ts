import * as der from '../der/index.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { concat } from '../bytes/bytes.js';
import type { Mark } from '../key/mark.js';
import { encodePem } from '../text/pem.js';
import type { Warning } from '../warnings.js';
import { MarkLosses } from './marks.js';

// What OpenSSL appends to a certificate, its X509_CERT_AUX:
//   SEQUENCE { trust SEQUENCE OF OID, reject [0] IMPLICIT SEQUENCE OF OID, alias UTF8String, keyid OCTET STRING, other [1] }
// Every field is optional.

export const TRUSTED_LABEL = 'TRUSTED CERTIFICATE';
const UTF8_STRING = 0x0c;
// RFC 5280 section 4.2.1.12.
const ANY_PURPOSE = '2.5.29.37.0';
const PURPOSE_PREFIX = '1.3.6.1.5.5.7.3.';
const PURPOSE_NAMES = ['serverAuth', 'clientAuth', 'codeSigning', 'emailProtection'];

export interface TrustSettings {
  readonly marks?: readonly Mark[];
  readonly alias?: string;
}

function purposeName(oid: string): string {
  return PURPOSE_NAMES.find((_, index) => oid === `${PURPOSE_PREFIX}${index + 1}`) ?? oid;
}

/** The mark of a certificate that is trusted or rejected for these extended key usages, or by default for all. */
export function trustMark(name: 'trusted' | 'rejected', purposes: readonly string[] = [ANY_PURPOSE]): Mark {
  const mark = { name, text: `marked as ${name}`, restricts: name === 'rejected' };
  return purposes.includes(ANY_PURPOSE)
    ? mark
    : { ...mark, text: `${mark.text} for ${purposes.map(purposeName).join(', ')}`, purposes };
}

/** The extended key usages that the marks of this name are about, as a file lists them. */
export function purposesMarked(name: string, marks: readonly Mark[] = []): string[] {
  return [...new Set(marks.flatMap((mark) => (mark.name === name ? (mark.purposes ?? ANY_PURPOSE) : [])))];
}

export function decodeTrustSettings(encoded: Uint8Array): TrustSettings {
  const fields = DerReader.sequence(encoded, "certificate's list of trust settings");
  const [trusted, rejected = []] = [Tag.sequence, Tag.explicit(0)].map((tag) =>
    fields.optional(tag)?.list((list) => list.oid()),
  );
  const alias = fields.peek() === UTF8_STRING ? new TextDecoder().decode(fields.content()) : undefined;
  for (const tag of [Tag.octetString, Tag.explicit(1)]) if (fields.peek() === tag) fields.skip();
  fields.end();
  // OpenSSL rejects whatever a trust list leaves out, so an empty one rejects everything.
  if (trusted?.length === 0) return { marks: [trustMark('rejected')], alias };
  const marks = [
    ...(trusted ? [trustMark('trusted', trusted)] : []),
    ...(rejected.length > 0 ? [trustMark('rejected', rejected)] : []),
  ];
  return { marks: marks.length > 0 ? marks : undefined, alias };
}

function encodeTrustSettings({ marks, alias }: TrustSettings): Uint8Array {
  const list = (tag: number, name: string) => {
    const purposes = purposesMarked(name, marks);
    return purposes.length > 0 ? der.element(tag, purposes.map(der.oid)) : undefined;
  };
  const fields = [
    list(Tag.sequence, 'trusted'),
    list(Tag.explicit(0), 'rejected'),
    alias === undefined ? undefined : der.element(UTF8_STRING, [new TextEncoder().encode(alias)]),
  ];
  return fields.some(Boolean) ? der.encode(der.sequence(...fields)) : new Uint8Array();
}

/** Writes one certificate. In `pem`, a rejected one keeps its trust settings unless `allowLoss` is set. */
export function exportCertificate(
  { der: encoded, marks = [], alias }: TrustSettings & { readonly der: Uint8Array },
  { format, allowLoss }: { format: 'pem' | 'der' | 'trusted-pem' | 'trusted-der'; allowLoss?: boolean },
  warn: (warning: Warning) => void,
): string | Uint8Array {
  const hasSettings =
    format.startsWith('trusted') ||
    (format === 'pem' && !allowLoss && marks.some(({ restricts }) => restricts));
  const losses = new MarkLosses(allowLoss);
  const kept = losses.keep('certificate', marks, hasSettings ? ['trusted', 'rejected'] : []);
  losses.enforce(warn);
  const whole = concat(encoded, encodeTrustSettings(hasSettings ? { marks: kept, alias } : {}));
  return format.endsWith('der') ? whole : encodePem(hasSettings ? TRUSTED_LABEL : 'CERTIFICATE', whole);
}
