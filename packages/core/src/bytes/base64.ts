const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const NEWLINE = 0x0a;
const PADDING = 0x3d;

const CODES = Uint8Array.from(ALPHABET, (character) => character.charCodeAt(0));
const VALUES = new Int8Array(128).fill(-1);
CODES.forEach((code, value) => (VALUES[code] = value));

const ascii = new TextDecoder();

/**
 * Decodes padded base64 (RFC 4648 section 4), skipping line feeds.
 * Anything else out of place gives `undefined`.
 */
export function decodeBase64(text: string, start = 0, end = text.length): Uint8Array | undefined {
  const bytes = new Uint8Array(((end - start) >>> 2) * 3);
  let length = 0;
  let group = 0;
  let digits = 0;
  let padding = 0;
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code === NEWLINE) continue;
    const value = code === PADDING ? 0 : (VALUES[code] ?? -1);
    if (code === PADDING) padding++;
    else if (value < 0 || padding > 0) return undefined;
    group = (group << 6) | value;
    if (++digits < 4) continue;
    bytes[length++] = group >> 16;
    bytes[length++] = group >> 8;
    bytes[length++] = group;
    group = digits = 0;
  }
  return digits === 0 && padding <= 2 ? bytes.subarray(0, length - padding) : undefined;
}

/** Encodes padded base64. With `width`, a multiple of 4, every line ends in a line feed. */
export function encodeBase64(bytes: Uint8Array, width = 0): string {
  const digits = Math.ceil(bytes.length / 3) * 4;
  const codes = new Uint8Array(digits + (width && Math.ceil(digits / width)));
  for (let from = 0, to = 0, column = 0; from < bytes.length; from += 3) {
    const left = bytes.length - from;
    const group = ((bytes[from] ?? 0) << 16) | ((bytes[from + 1] ?? 0) << 8) | (bytes[from + 2] ?? 0);
    codes[to++] = CODES[group >> 18] ?? 0;
    codes[to++] = CODES[(group >> 12) & 63] ?? 0;
    codes[to++] = left > 1 ? (CODES[(group >> 6) & 63] ?? 0) : PADDING;
    codes[to++] = left > 2 ? (CODES[group & 63] ?? 0) : PADDING;
    column += 4;
    if (width > 0 && (column === width || left <= 3)) {
      codes[to++] = NEWLINE;
      column = 0;
    }
  }
  const text = ascii.decode(codes);
  codes.fill(0);
  return text;
}

/** Decodes either alphabet of RFC 4648, padded or not. */
export function decodeBase64Url(text: string): Uint8Array | undefined {
  const standard = text.replaceAll('-', '+').replaceAll('_', '/');
  if (text.includes('\n') || text.length % 4 === 1) return undefined;
  return decodeBase64(text.endsWith('=') ? standard : standard.padEnd(Math.ceil(text.length / 4) * 4, '='));
}

/** Encodes unpadded base64url (RFC 7515 section 2). */
export function encodeBase64Url(bytes: Uint8Array): string {
  return encodeBase64(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
