import { snapshot } from '../bytes/snapshot.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { locatePublicKey } from '../envelope/x509.js';
import { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { decodeTrustSettings, TRUSTED_LABEL, type TrustSettings } from '../formats/trust.js';
import { Key } from '../key/key.js';
import { joinMarks } from '../key/mark.js';
import { DEFAULT_LIMITS } from '../settings/limits.js';
import type { BinaryBlock } from '../text/block.js';
import { startsLikeDerKey } from '../text/key-signs.js';

interface Parts {
  readonly certificate: Uint8Array;
  readonly settings?: TrustSettings;
}

function split(bytes: Uint8Array): Parts {
  const certificate = new DerReader(bytes, 'certificate').element();
  const rest = bytes.subarray(certificate.length);
  return { certificate, settings: rest.length > 0 ? decodeTrustSettings(rest) : undefined };
}

/** OpenSSL also reads the settings in DER, and under a certificate's plain label. */
function splitIfFollowed({ bytes, label = 'CERTIFICATE' }: BinaryBlock): Parts | undefined {
  if (bytes[0] !== Tag.sequence || !label.endsWith('CERTIFICATE')) return undefined;
  try {
    const parts = split(bytes);
    return parts.settings && locatePublicKey(parts.certificate, DEFAULT_LIMITS).kind === 'certificate'
      ? parts
      : undefined;
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

/** DER has a certificate's settings as an element of their own. The elements must be neighbours in memory. */
export function withSettingsJoined(elements: readonly Uint8Array[]): Uint8Array[] {
  const blocks: Uint8Array[] = [];
  for (const element of elements) {
    const previous = blocks.at(-1);
    const bytes =
      previous && new Uint8Array(previous.buffer, previous.byteOffset, previous.length + element.length);
    if (bytes && !startsLikeDerKey(element) && splitIfFollowed({ kind: 'binary', bytes }))
      blocks.splice(-1, 1, bytes);
    else blocks.push(element);
  }
  return blocks;
}

function withSettings(entry: Entry, { marks: stated, alias }: TrustSettings): Entry {
  const marks = stated && joinMarks(entry.key?.marks, stated);
  const attributes = {
    ...(marks && { marks: snapshot(marks) }),
    ...(alias !== undefined && { comment: alias }),
  };
  return { ...entry, marks, alias, key: entry.key && Key.withAttributes(entry.key, attributes) };
}

/** OpenSSL appends trust settings to a `TRUSTED CERTIFICATE`. `read` gets the block without them, unless they are damaged. */
export function withTrustSettings(block: BinaryBlock, read: (bare: BinaryBlock) => Entry[]): Entry[] {
  const parts = block.label === TRUSTED_LABEL ? split(block.bytes) : splitIfFollowed(block);
  if (!parts) return read(block);
  const { certificate, settings } = parts;
  return read({ ...block, bytes: certificate }).map((entry) =>
    settings ? withSettings(entry, settings) : entry,
  );
}
