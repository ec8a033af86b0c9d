import { scratchLender } from './scratch.js';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const NEWLINE = 0x0a;
const PADDING = 0x3d;
const codesOf = (alphabet: string) => Uint8Array.from(alphabet, (character) => character.charCodeAt(0));
const STANDARD = codesOf(`${ALPHABET}+/`);
const URL_SAFE = codesOf(`${ALPHABET}-_`);

const ascii = new TextDecoder();
const withScratch = scratchLender();

interface DecodeOptions {
  allowCarriageReturns?: boolean;
}

function count(text: string, character: string): number {
  let found = 0;
  for (let at = text.indexOf(character); at !== -1; at = text.indexOf(character, at + 1)) found++;
  return found;
}

/** Decodes padded base64 (RFC 4648 section 4), skipping line feeds. Anything else out of place gives `undefined`. */
export function decodeBase64(text: string): Uint8Array | undefined;
/** @internal */
// eslint-disable-next-line @typescript-eslint/unified-signatures -- the options are not public
export function decodeBase64(text: string, options: DecodeOptions | undefined): Uint8Array | undefined;
export function decodeBase64(text: string, options?: DecodeOptions): Uint8Array | undefined {
  const digits = text.length - count(text, '\n') - (options?.allowCarriageReturns ? count(text, '\r') : 0);
  if (digits % 4 !== 0) return undefined;
  const length = (digits / 4) * 3 - count(text, '=');
  let binary: string;
  try {
    binary = atob(text);
  } catch {
    return undefined;
  }
  // atob also passes over spaces and missing padding, which shows in the length.
  if (binary.length !== length) return undefined;
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** What does not fit in `codes` is left out, which is how padding is dropped. */
function writeDigits(codes: Uint8Array, bytes: Uint8Array, alphabet: Uint8Array, width: number): string {
  let to = 0;
  for (let from = 0, column = 0; from < bytes.length; from += 3) {
    const left = bytes.length - from;
    const group =
      ((bytes[from] ?? 0) << 16) |
      (left > 1 ? (bytes[from + 1] ?? 0) << 8 : 0) |
      (left > 2 ? (bytes[from + 2] ?? 0) : 0);
    codes[to++] = alphabet[group >> 18] ?? 0;
    codes[to++] = alphabet[(group >> 12) & 63] ?? 0;
    codes[to++] = left > 1 ? (alphabet[(group >> 6) & 63] ?? 0) : PADDING;
    codes[to++] = left > 2 ? (alphabet[group & 63] ?? 0) : PADDING;
    column += 4;
    if (width > 0 && (column === width || left <= 3)) {
      codes[to++] = NEWLINE;
      column = 0;
    }
  }
  return ascii.decode(codes);
}

/** Encodes padded base64. With `width`, a multiple of 4, every line ends in a line feed. */
export function encodeBase64(bytes: Uint8Array, width = 0): string {
  const digits = Math.ceil(bytes.length / 3) * 4;
  return withScratch(digits + (width && Math.ceil(digits / width)), (codes) =>
    writeDigits(codes, bytes, STANDARD, width),
  );
}

/** Decodes either alphabet of RFC 4648, padded or not. */
export function decodeBase64Url(text: string): Uint8Array | undefined {
  if (text.includes('\n')) return undefined;
  const standard = text.replaceAll('-', '+').replaceAll('_', '/');
  return decodeBase64(text.endsWith('=') ? standard : standard.padEnd(Math.ceil(text.length / 4) * 4, '='));
}

/** Encodes unpadded base64url (RFC 7515 section 2). */
export function encodeBase64Url(bytes: Uint8Array): string {
  return withScratch(Math.ceil((bytes.length * 4) / 3), (codes) => writeDigits(codes, bytes, URL_SAFE, 0));
}
