import { splitDer, statedLength } from '../der/framing.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { hasCode } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { enforceLimit } from '../settings/limits.js';
import { hintForBytes } from '../text/format-hints.js';
import { holdsBinaryKey, isStray, startsLikeDerKey } from '../text/key-signs.js';
import { mangledError, wasRecoded } from '../text/mangled.js';
import type { DecodeContext } from './context.js';
import { failed } from './failed.js';
import type { Layer } from './layer.js';
import { withSettingsJoined } from './trust-settings.js';

// Texts are full of hashes, and one in some thousands starts like a format with a short signature.
const LONGEST_HASH = 64;
const LONGEST_PREFIX = 40;
// Of P-521, with the number's header.
const LONGEST_SIGNATURE_HALF = 68;

/** DER files are sometimes joined with `cat`, or saved with a line end. */
export function readFiles(bytes: Uint8Array, { context, repair }: Layer): Entry[] {
  const { limits } = context.services;
  const { elements, rest } = splitDer(bytes, limits.maxEntries);
  enforceLimit(limits, 'maxEntries', elements.length, 'The number of entries');
  const isPadding = elements.length > 0 && rest.every((byte) => byte <= 0x20);
  // Other stray bytes stay with the last element, and are passed over only if that is something we read.
  const last = bytes.subarray(bytes.length - rest.length - (elements.at(-1)?.length ?? 0));
  const isAnother = rest[0] === Tag.sequence && !isStray(rest);
  const files = isPadding ? elements : isAnother ? [...elements, rest] : [...elements.slice(0, -1), last];
  if (files.length > 1 && wasRecoded(bytes)) return [{ kind: 'unknown', error: mangledError() }];
  if (isPadding && rest.length > 0) repair('padding', 'blank bytes follow its end');
  const entries = withSettingsJoined(files).flatMap((file) => context.read({ kind: 'binary', bytes: file }));
  enforceLimit(limits, 'maxEntries', entries.length, 'The number of entries');
  return entries;
}

/** Prose can start like DER, and a signature is DER too: two numbers of a curve's size. */
function isFramedLikeKey(bytes: Uint8Array): boolean {
  try {
    const [first, second, third] = new DerReader(bytes, 'data').enter().list((list) => list.element());
    const isHalf = (field: Uint8Array | undefined) =>
      field?.[0] === Tag.integer && field.length > 16 && field.length <= LONGEST_SIGNATURE_HALF;
    return second !== undefined && !(isHalf(first) && isHalf(second) && !third);
  } catch (error) {
    if (hasCode(error, 'MALFORMED')) return false;
    throw error;
  }
}

/** What a format makes of bytes that are not DER, if one knows them. */
export function offerBinary(bytes: Uint8Array, context: DecodeContext): Entry[] | undefined {
  const block = { kind: 'binary', bytes, shape: 'other' } as const;
  try {
    return wasRecoded(bytes) ? undefined : context.askFormats(block);
  } catch (error) {
    return [failed(block, error)];
  }
}

/** The entries of bytes that nobody said were a key. What is nothing like one gives none, and no error. */
export function readIfKey(bytes: Uint8Array, isCoreOnly: boolean, layer: Layer): Entry[] {
  // Programs hold the fixed start of a key as a constant, to put before its raw bytes.
  if (bytes.length <= LONGEST_PREFIX && bytes[0] === Tag.sequence && statedLength(bytes) > bytes.length)
    return [];
  const hint = isCoreOnly ? undefined : hintForBytes(bytes);
  const isHinted = hint !== undefined && (hint.pack !== undefined || bytes.length > LONGEST_HASH);
  if (isHinted || startsLikeDerKey(bytes)) return readFiles(bytes, layer);
  if (bytes[0] === Tag.sequence && isFramedLikeKey(bytes)) {
    const entries = readFiles(bytes, layer);
    if (entries.some(({ kind }) => kind !== 'unknown') || holdsBinaryKey(bytes)) return entries;
  }
  if (wasRecoded(bytes)) return [{ kind: 'unknown', error: mangledError() }];
  return (isCoreOnly ? undefined : offerBinary(bytes, layer.context)) ?? [];
}
