import { bytes, DerReader, enforceLimit, type Limits, Tag } from '@keyslot/core';
import { parseText } from '../encoding/asn1.js';

// Distinguished names are compared as RFC 5280 section 7.1 says, by way of text that is equal for equal names.

const UTF8_STRING = 0x0c;
// With PrintableString, TeletexString and IA5String, these hold ASCII as it is.
const BYTE_STRINGS = [UTF8_STRING, 0x13, 0x14, 0x16];
// These are no text in any reader's eyes.
const BINARY = [Tag.bitString, Tag.sequence];
// Text holds this only as an escape.
const UNREADABLE = '\0';
// RFC 4518 section 2.2.
const MAPPED_TO_SPACE = /[\t-\r\x85\p{Z}]/gu;
const MAPPED_TO_NOTHING = /[\p{Cc}\p{Cf}\u1806\ufffc]|\u034f|[\u180b-\u180d]|[\ufe00-\ufe0f]/gu;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Unicode's case folding, which JavaScript lacks. It leaves the dotless i alone, and has one sigma. */
function fold(text: string): string {
  return text.replace(/[^ı]+/g, (run) => run.toUpperCase().toLowerCase()).replaceAll('ς', 'σ');
}

/** RFC 4518. A value that is no text, or has a prohibited character, equals only the same bytes. */
function prepared(element: Uint8Array): string {
  const [tag = 0] = element;
  const plain = BYTE_STRINGS.includes(tag)
    ? utf8.decode(new DerReader(element, 'name').content())
    : undefined;
  const isAscii = plain !== undefined && !/[^ -~]/.test(plain);
  const text = isAscii || tag === UTF8_STRING ? plain : parseText(element);
  if (text === undefined || (!isAscii && /[\p{Cs}\ufffd]/u.test(text)))
    return `${BINARY.some((each) => each === tag) ? '#' : UNREADABLE}${bytes.toHex(element)}`;
  const folded = isAscii
    ? text.toLowerCase()
    : fold(text.replace(MAPPED_TO_SPACE, ' ').replace(MAPPED_TO_NOTHING, '').normalize('NFKC')).normalize(
        'NFKC',
      );
  return JSON.stringify(folded.replace(/ +/g, ' ').trim());
}

function readAttribute(members: DerReader): string {
  const fields = members.enter();
  const attribute = `${fields.oid()}=${prepared(fields.element())}`;
  fields.end();
  return attribute;
}

/** Whether a comparable name has a value that we cannot read, and that other software may take for text. */
export function hasUnreadableValue(name: string): boolean {
  return name.includes(UNREADABLE);
}

/** One relative name, from a reader inside its SET. An empty one is not shown, and so does not count. */
export function comparablePart(members: DerReader): string {
  return members.peek() === undefined ? '' : `${members.list(readAttribute).sort().join('+')},`;
}

/** A name lies in the subtree of another if this text starts with the other's. */
export function comparable(name: Uint8Array, limits: Limits): string {
  enforceLimit(limits, 'maxNameBytes', name.length, 'The length of a name');
  return DerReader.sequence(name, 'name', limits)
    .list((parts) => comparablePart(parts.enter(Tag.set)))
    .join('');
}
