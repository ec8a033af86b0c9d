import { bytesToHex, concatBytes, hexToBytes } from '@noble/hashes/utils.js';
import { KeyslotError } from '../errors.js';

/** Lower-case hexadecimal. */
export function toHex(bytes: Uint8Array): string {
  return bytesToHex(bytes);
}

/** Reads pairs of hexadecimal digits, in either case. Anything else is `INVALID_ARGUMENT`. */
export function fromHex(digits: string): Uint8Array {
  if (digits.length % 2 === 0 && !/[^\da-f]/i.test(digits)) return hexToBytes(digits);
  throw new KeyslotError('INVALID_ARGUMENT', 'Expected pairs of hexadecimal digits.');
}

/** Joins byte arrays into a new one. */
export function concat(...parts: Uint8Array[]): Uint8Array {
  return concatBytes(...parts);
}

/** Compares without stopping at the first difference. */
export function equal(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= (a[i] ?? 0) ^ (b[i] ?? 0);
  return difference === 0;
}

/** A big-endian number without its leading zeros, as a view. Zero is empty. */
export function trim(bytes: Uint8Array): Uint8Array {
  let start = 0;
  while (bytes[start] === 0) start++;
  return start === 0 ? bytes : bytes.subarray(start);
}

/** A big-endian number widened to `length` bytes. One that is already wide enough is returned as it is. */
export function pad(bytes: Uint8Array, length: number): Uint8Array {
  if (bytes.length >= length) return bytes;
  const padded = new Uint8Array(length);
  padded.set(bytes, length - bytes.length);
  return padded;
}

/** The number of significant bits in a big-endian number. */
export function bitLength(value: Uint8Array | bigint): number {
  if (typeof value === 'bigint') {
    const hex = (value < 0n ? -value : value).toString(16);
    return hex.length * 4 - (Math.clz32(parseInt(hex.charAt(0), 16)) - 28);
  }
  const digits = trim(value);
  return digits.length === 0 ? 0 : digits.length * 8 - (Math.clz32(digits[0] ?? 0) - 24);
}

/** Reads an unsigned big-endian number. */
export function toBigInt(bytes: Uint8Array): bigint {
  // Shifting is quadratic, and text is not.
  if (bytes.length > 132) return BigInt(`0x${bytesToHex(bytes)}`);
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let value = 0n;
  let at = 0;
  for (; at < bytes.length % 8; at++) value = (value << 8n) | BigInt(words.getUint8(at));
  for (; at < bytes.length; at += 8) value = (value << 64n) | words.getBigUint64(at);
  return value;
}

/** Writes an unsigned big-endian number, in at least `length` bytes. */
export function fromBigInt(value: bigint, length = 0): Uint8Array {
  const hex = value === 0n ? '' : value.toString(16);
  return hexToBytes(hex.padStart(Math.max(length * 2, hex.length + (hex.length % 2)), '0'));
}
