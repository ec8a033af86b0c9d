import { toHex } from '../bytes/bytes.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { KeyslotError } from '../errors.js';

const SUBJECT_KEY_ID = '2.5.29.14';
const BASIC_CONSTRAINTS = '2.5.29.19';
const AUTHORITY_KEY_ID = '2.5.29.35';

/** What it takes to place a certificate among others. A field that cannot be read is absent, with all after it. */
export interface Outline {
  subject?: string;
  issuer?: string;
  ownId?: string;
  issuerId?: string;
  /** As the number YYYYMMDDhhmmss. */
  end?: number;
  isCurrent?: boolean;
  hasExtensions?: boolean;
  /** Absent without basic constraints. */
  isCa?: boolean;
}

const textOf = (reader: DerReader) => new TextDecoder().decode(reader.content());

/** RFC 5280 section 7.1 ignores the string's type, case and runs of spaces. */
function comparable(name: DerReader): string {
  const attribute = (fields: DerReader) => `${fields.oid()}=${textOf(fields)}`;
  const parts = name.list((list) => list.enter(Tag.set).list((members) => attribute(members.enter())));
  return parts.flat().join().replaceAll('\0', '').toLowerCase().replace(/ +/g, ' ');
}

const stamp = (time: string) => Number((/^\d{0,14}/.exec(time)?.[0] ?? '').padEnd(14, '0'));

/** RFC 5280 section 4.1.2.5. A UTCTime lacks the century. */
function readStamp(validity: DerReader): number {
  const isShort = validity.peek() === 0x17;
  const text = textOf(validity);
  return stamp(isShort ? (text < '50' ? '20' : '19') + text : text);
}

function readExtension(fields: DerReader, outline: Outline): void {
  const oid = fields.oid();
  if (fields.peek() === Tag.boolean) fields.skip();
  const value = fields.enter(Tag.octetString);
  outline.hasExtensions = true;
  if (oid === SUBJECT_KEY_ID) outline.ownId = toHex(value.content());
  if (oid !== AUTHORITY_KEY_ID && oid !== BASIC_CONSTRAINTS) return;
  const inner = value.enter();
  if (oid === BASIC_CONSTRAINTS) outline.isCa = inner.peek() === Tag.boolean && inner.content()[0] !== 0;
  else if (inner.peek() === Tag.implicit(0)) outline.issuerId = toHex(inner.content());
}

export function outlineOf(der: Uint8Array): Outline {
  const outline: Outline = {};
  try {
    const body = DerReader.sequence(der, 'certificate').enter();
    body.optional(Tag.explicit(0));
    for (const tag of [Tag.integer, Tag.sequence]) body.skip(tag);
    outline.issuer = comparable(body.enter());
    const [start = 0, end = 0] = body.enter().list(readStamp);
    const now = stamp(new Date().toISOString().replace(/\D/g, ''));
    outline.end = end;
    outline.isCurrent = start <= now && now <= end;
    outline.subject = comparable(body.enter());
    while (body.peek() !== undefined && body.peek() !== Tag.explicit(3)) body.skip();
    const extensions = body.optional(Tag.explicit(3))?.enter();
    for (const fields of extensions?.list((list) => list.enter()) ?? []) readExtension(fields, outline);
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
  }
  return outline;
}
