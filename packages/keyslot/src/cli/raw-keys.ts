import { bytes, decodeText, type Key, type Keyslot, KeyslotError } from '@keyslot/core';

export interface RawFlags {
  rawPrivate?: string;
  rawPublic?: string;
}

// A number may have lost a leading zero or two, but hardly more.
const MOST_LOST_ZEROS = 2;
const FEWEST_LISTED = 8;

interface Decoded {
  raw: Uint8Array;
  padded?: boolean;
}

function lostDigit(): KeyslotError {
  return new KeyslotError(
    'MALFORMED',
    'The raw key has a digit missing, or one too many. Copy it again from its source.',
  );
}

/** The one list in a declaration, as C, Java, Go or JSON write it. */
function listIn(text: string): string | undefined {
  if (/["']/.test(text)) return undefined;
  const lists = (text.match(/(?<=[[{])[^[\]{}]*(?=[\]}])/g) ?? [])
    .map((list) => list.replace(/\(byte\)/g, ' '))
    .filter((list) => /^[\s,\da-fx-]*$/i.test(list) && list.split(/[\s,]+/).length >= FEWEST_LISTED);
  return lists.length === 1 ? lists[0] : undefined;
}

/** Decimal bytes, which Java gives a sign, and may mix with hexadecimal ones. */
function fromNumbers(list: string, isBracketed: boolean): Decoded | undefined {
  const items = list.split(/[\s,]+/).filter(Boolean);
  const isDecimal = items.some((item) => (isBracketed ? /^-?\d+$/ : /^(-\d+|\d{3})$/).test(item));
  if (items.length < 2 || !isDecimal || !items.every((item) => /^(-?\d{1,3}|0x[\da-f]{1,2})$/i.test(item)))
    return undefined;
  // C and Java read such a number as octal, and a table pads decimal ones so.
  if (items.some((item) => /^-?0\d\d?$/.test(item) && Math.abs(Number(item)) > 7))
    throw new KeyslotError(
      'MALFORMED',
      'The raw key lists a number with a leading zero, which may be octal. Write it in hexadecimal.',
    );
  const numbers = items.map(Number);
  if (numbers.every((number) => number >= -128 && number < 256)) return { raw: Uint8Array.from(numbers) };
  throw new KeyslotError(
    'MALFORMED',
    'The raw key lists a number that is not a byte. Copy it again from its source.',
  );
}

function fromHex(text: string): Decoded | undefined {
  const pieces = text.split(/\b0x|[\s:,]/i).filter(Boolean);
  if (!/^[\da-f]+$/i.test(pieces.join(''))) return undefined;
  // Bytes that are listed one by one may each have lost a leading zero, but not if others have kept theirs.
  const isListed = pieces.every(({ length }) => length <= 2);
  const shortBytes = isListed ? pieces.filter(({ length }) => length === 1).length : 0;
  if (shortBytes > 0 && pieces.some((piece) => /^0./.test(piece))) throw lostDigit();
  const digits = pieces.map((piece) => (isListed ? piece.padStart(2, '0') : piece)).join('');
  const isOdd = digits.length % 2 === 1;
  // 0x7 is a whole number, but in a dump one short byte is as likely to have lost any digit.
  const padded = isOdd || (shortBytes === 1 && !/0x/i.test(text));
  return { raw: bytes.fromHex(isOdd ? `0${digits}` : digits), padded };
}

function fromBase64(text: string): Decoded | undefined {
  const digits = text.replace(/\s/g, '').replaceAll('+', '-').replaceAll('/', '_');
  if (!/^[\w-]+={0,2}$/.test(digits)) return undefined;
  const raw = bytes.decodeBase64Url(digits);
  // A lost digit shows in the padding, or in bits that are left over at the end.
  if (raw && digits.startsWith(bytes.encodeBase64Url(raw))) return { raw };
  throw lostDigit();
}

/** Bytes that are wholly hexadecimal or base64 are text: for a key's own bytes, the odds of that are below 2^-50. */
function decodeRaw(content: Uint8Array): Decoded {
  const text = decodeText(content)
    .text.trim()
    .replace(/^(["'])(.*)\1$/s, '$2');
  const list = listIn(text);
  return (
    fromNumbers(list ?? text, list !== undefined) ??
    fromHex(list ?? text) ??
    fromBase64(text) ?? { raw: content }
  );
}

export function readRawKey(
  keys: Keyslot,
  content: Uint8Array,
  { rawPrivate, rawPublic = '' }: RawFlags,
): Key {
  const { raw, padded } = decodeRaw(content);
  if (rawPrivate === undefined) return keys.rawKey(rawPublic, { public: raw, padded });
  const key = keys.rawKey(rawPrivate, { private: raw, padded });
  const whole = key.method.slotNames.includes('getPrivKey') ? key.export({ format: 'raw-private' }) : raw;
  if (whole.length <= raw.length + MOST_LOST_ZEROS || !bytes.equal(bytes.trim(whole), bytes.trim(raw)))
    return key;
  throw new KeyslotError(
    'MALFORMED',
    `A raw private key for ${rawPrivate} has ${whole.length} bytes, and this has ${raw.length}. Check the algorithm.`,
  );
}
