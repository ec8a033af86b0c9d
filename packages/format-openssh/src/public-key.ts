import {
  bytes,
  enforceLimit,
  type Entry,
  type KeyAttributes,
  KeyslotError,
  type ReadContext,
  type TextBlock,
  wire,
} from '@keyslot/core';
import { decodeBlob, entriesOf } from './blob.js';
import { WHAT } from './certificate.js';
import { type Found, findKeys } from './find.js';
import { joinLine } from './line.js';
import { marksOfLine } from './marks.js';
import { FORMAT } from './private-key.js';

// OpenSSH also takes the name of a signature algorithm for that of its key.
const SIGNATURE_NAMES = /^rsa-sha2-(?:256|512)|^webauthn-/;

function toEntries(found: Found, line: number, context: ReadContext): Entry[] {
  if (found.hasBrokenOptions) {
    const message = `OpenSSH ignores the key on line ${line}: its options have a stray space or quote. Mend them.`;
    throw new KeyslotError('MALFORMED', message, { line });
  }
  if (found.isWrapped) context.repair('line-ends', 'its line was wrapped');
  const blob = bytes.decodeBase64(found.base64);
  if (!blob?.length) {
    const message = `The SSH key on line ${line} is damaged or cut off. Copy it again from its source.`;
    throw new KeyslotError('MALFORMED', message, { line });
  }
  const decoded = decodeBlob(blob);
  const type = new wire.Reader(blob, WHAT).text();
  const stated =
    found.type?.replace(SIGNATURE_NAMES, (name) => (name.startsWith('rsa') ? 'ssh-rsa' : '')) ?? type;
  if (stated !== type)
    context.repair('label', `it is labelled "${stated}" and its content is "${type}"`, line);
  const attributes: KeyAttributes = {
    comment: found.comment === '' ? undefined : found.comment,
    sshOptions: found.options,
  };
  const entries = entriesOf(decoded, attributes, context);
  // A revocation that was appended to a file with no last line end has become part of this comment.
  return /@revoked\s/.test(found.comment ?? '')
    ? entries.map((entry) => ({ ...entry, amidText: true }))
    : entries;
}

export function readPublicKeys(
  { text, original = text, line: firstLine = 1 }: TextBlock,
  context: ReadContext,
): Entry[] | undefined {
  const entries: Entry[] = [];
  for (const found of findKeys(original)) {
    const [line, format] = [firstLine + found.lineIndex, found.type === undefined ? 'RFC 4716' : FORMAT];
    try {
      entries.push(...toEntries(found, line, context).map((entry) => ({ ...entry, format, line })));
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      entries.push({ kind: 'public', format, line, error, marks: marksOfLine(found.options, false) });
    }
    enforceLimit(context.services.limits, 'maxEntries', entries.length, 'The number of entries');
  }
  return entries.length > 0 ? entries : undefined;
}

export function writePublicKey(blob: Uint8Array, comment: string, options: string | undefined): string {
  const line = joinLine({
    options,
    type: new wire.Reader(blob, WHAT).text(),
    base64: bytes.encodeBase64(blob),
    comment,
  });
  if (line !== undefined) return line;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    "The options on the key's line hold control characters, and cannot be written safely. Mend the line.",
  );
}
