import { KeyslotError } from '../errors.js';

// Binary data that went through a tool which took it for text, such as a build's filter or a shell's redirection.

const SAMPLE_LENGTH = 512;
// Windows-1252 has no characters for these.
const UNASSIGNED = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
const utf8 = new TextDecoder('utf-8', { fatal: true });

export function mangledError(): KeyslotError {
  return new KeyslotError(
    'MALFORMED',
    'The input is binary data that was read as text, which damages it. Pass the original bytes, with no encoding.',
    { offset: 0 },
  );
}

/** Whether text came from decoding binary data: it has control characters, and half of its bytes were not ASCII. */
export function isDecodedBinary(text: string): boolean {
  const sample = text.trimStart().slice(0, SAMPLE_LENGTH);
  // eslint-disable-next-line no-control-regex -- they are the sign
  const controls = sample.replace(/[^\0-\x08\x0e-\x1a\x1c-\x1f]/g, '').length;
  const lost = sample.replace(/[ ->@-~\s]/g, '').length - controls;
  return controls >= Math.max(3, sample.length / 32) && lost >= Math.max(8, sample.length / 8);
}

/** Whether binary data was decoded and saved again. A key's own bytes are as good as never UTF-8. */
export function wasRecoded(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, SAMPLE_LENGTH);
  // A byte that continues no character settles it for all real data, and costs less than a failed decoding.
  if (sample.some((byte, at) => byte >> 6 === 2 && (sample[at - 1] ?? 0) < 0x80)) return false;
  try {
    const text = utf8.decode(bytes);
    return /[?\P{ASCII}]/u.test(text) && isDecodedBinary(text.replace(/(.)\1{7,}/gs, '$1'));
  } catch {
    return false;
  }
}

/** Weaker signs, which only explain why data could not be read: changed line ends, or a trip through a code page. */
export function seemsConverted(bytes: Uint8Array): boolean {
  const count = (test: (byte: number, at: number) => boolean) => bytes.filter(test).length;
  const feeds = count((byte) => byte === 0x0a);
  if (feeds >= 2 && feeds === count((byte, at) => byte === 0x0a && bytes[at - 1] === 0x0d)) return true;
  const isLong = count((byte) => byte > 0x7f) > 500;
  return isLong && bytes.includes(0x3f) && !UNASSIGNED.some((byte) => bytes.includes(byte));
}
