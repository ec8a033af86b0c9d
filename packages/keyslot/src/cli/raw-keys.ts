import { bytes, decodeText, type Key, type Keyslot, KeyslotError } from '@keyslot/core';

export interface RawFlags {
  rawPrivate?: string;
  rawPublic?: string;
}

// A number may have lost a leading zero or two, but hardly more.
const MOST_LOST_ZEROS = 2;

function fromList(text: string): Uint8Array | undefined {
  const numbers = /^\[[\d\s,]*\]$/.test(text) ? text.match(/\d+/g)?.map(Number) : undefined;
  return numbers?.every((number) => number < 256) ? Uint8Array.from(numbers) : undefined;
}

function fromHex(text: string): Uint8Array | undefined {
  const pieces = text.split(/\b0x|[\s:,]/i).filter(Boolean);
  // Bytes that are listed one by one may each have lost a leading zero.
  const isListed = pieces.every(({ length }) => length <= 2);
  const digits = pieces.map((piece) => (isListed ? piece.padStart(2, '0') : piece)).join('');
  return /^[\da-f]+$/i.test(digits) ? bytes.fromHex('0'.repeat(digits.length % 2) + digits) : undefined;
}

/** Bytes that are wholly hexadecimal or base64 are text: for a key's own bytes, the odds of that are below 2^-50. */
function decodeRaw(content: Uint8Array): Uint8Array {
  const text = decodeText(content)
    .text.trim()
    .replace(/^(["'])(.*)\1$/s, '$2');
  const decoded = fromList(text) ?? fromHex(text) ?? bytes.decodeBase64Url(text.replace(/\s/g, ''));
  return decoded?.length ? decoded : content;
}

export function readRawKey(
  keys: Keyslot,
  content: Uint8Array,
  { rawPrivate, rawPublic = '' }: RawFlags,
): Key {
  const raw = decodeRaw(content);
  if (rawPrivate === undefined) return keys.rawKey(rawPublic, { public: raw });
  const key = keys.rawKey(rawPrivate, { private: raw });
  const whole = key.method.slotNames.includes('getPrivKey') ? key.export({ format: 'raw-private' }) : raw;
  if (whole.length <= raw.length + MOST_LOST_ZEROS || !bytes.equal(bytes.trim(whole), bytes.trim(raw)))
    return key;
  throw new KeyslotError(
    'MALFORMED',
    `A raw private key for ${rawPrivate} has ${whole.length} bytes, and this has ${raw.length}. Check the algorithm.`,
  );
}
