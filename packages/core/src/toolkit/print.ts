import { concat, fromBigInt, toBigInt, toHex, trim } from '../bytes/bytes.js';

/** `label` on its own line, then the bytes as OpenSSL dumps them: indented, colon-separated, `width` to a line. */
export function printBytes(label: string, bytes: Uint8Array, width = 15): string {
  const rows = [];
  for (let at = 0; at < bytes.length; at += width) {
    rows.push(`    ${toHex(bytes.subarray(at, at + width)).replace(/..(?!$)/g, '$&:')}`);
  }
  return `${label}\n${rows.join(':\n')}\n`;
}

/** A number as OpenSSL prints it: on the label's line if it fits 64 bits, otherwise as a dump. */
export function printNumber(label: string, value: Uint8Array | bigint): string {
  const digits = typeof value === 'bigint' ? fromBigInt(value) : trim(value);
  if (digits.length === 0) return `${label} 0\n`;
  if (digits.length <= 8) return `${label} ${toBigInt(digits)} (0x${toBigInt(digits).toString(16)})\n`;
  return printBytes(label, (digits[0] ?? 0) > 0x7f ? concat(Uint8Array.of(0), digits) : digits);
}

export function indentLines(text: string, indent: number): string {
  return indent > 0 ? text.replace(/^(?=.)/gm, ' '.repeat(indent)) : text;
}
