import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import { toBigInt, trim } from '../bytes/bytes.js';
import { hasCode } from '../errors.js';
import type { ExternalPlan, SignOptions, VerifyRequest } from '../methods/signing.js';
import { indentLines, printNumber } from './print.js';

// Dss-Sig-Value ::= SEQUENCE { r INTEGER, s INTEGER }, which DSA and ECDSA share (RFC 3279 section 2.2).

/** The length of the longest signature for a group order of `orderBits`. */
export function maxSize(orderBits: number): number {
  const widest = der.integer(2n ** BigInt(orderBits) - 1n);
  return der.encode(der.sequence(widest, widest)).length;
}

/** Any other encoding of the same number would make signatures malleable. */
function shortestInteger(fields: DerReader): Uint8Array {
  const digits = fields.content(Tag.integer);
  const first = digits[0] ?? 0x80;
  if (first > 0x7f || (first === 0 && (digits[1] ?? 0x80) < 0x80)) fields.fail('a number is not DER');
  return trim(digits);
}

function decode(signature: Uint8Array): [r: Uint8Array, s: Uint8Array] | undefined {
  try {
    const fields = DerReader.sequence(signature, 'signature');
    const r = shortestInteger(fields);
    const s = shortestInteger(fields);
    fields.end();
    return [r, s];
  } catch (error) {
    if (hasCode(error, 'MALFORMED')) return undefined;
    throw error;
  }
}

/** The signature as r and s of `width` bytes each. Anything but the one right encoding gives `undefined`. */
export function toFixed(
  { signature, options }: Pick<VerifyRequest, 'signature' | 'options'>,
  width: number,
): Uint8Array | undefined {
  if (options.dsaEncoding === 'ieee-p1363') return signature.length === 2 * width ? signature : undefined;
  const [r, s] = decode(signature) ?? [];
  if (!r || !s || r.length > width || s.length > width) return undefined;
  const fixed = new Uint8Array(2 * width);
  fixed.set(r, width - r.length);
  fixed.set(s, 2 * width - s.length);
  return fixed;
}

/** r and s as numbers, if both are from 1 to `order - 1`. */
export function toNumbers(fixed: Uint8Array, order: bigint): [r: bigint, s: bigint] | undefined {
  const [r, s] = [toBigInt(fixed.subarray(0, fixed.length / 2)), toBigInt(fixed.subarray(fixed.length / 2))];
  return r > 0n && r < order && s > 0n && s < order ? [r, s] : undefined;
}

/** r and s side by side, in the encoding that the options ask for. */
export function fromFixed(fixed: Uint8Array, { dsaEncoding }: SignOptions): Uint8Array {
  if (dsaEncoding === 'ieee-p1363') return fixed;
  const half = fixed.length / 2;
  return der.encode(der.sequence(der.integer(fixed.subarray(0, half)), der.integer(fixed.subarray(half))));
}

/** For the `planExternal` slot. A signer may answer in either encoding, and a few answers can be read as both. */
export function planExternal(options: SignOptions, width: number): ExternalPlan {
  const readings = (signature: Uint8Array) =>
    (['der', 'ieee-p1363'] as const).flatMap((dsaEncoding) => {
      const fixed = toFixed({ signature, options: { dsaEncoding } }, width);
      return fixed ? [fromFixed(fixed, options)] : [];
    });
  return { options, signsDigest: true, readings };
}

/** r and s as OpenSSL prints a DSA signature, or `undefined` if they cannot be read. */
export function print(signature: Uint8Array): string | undefined {
  const [r, s] = decode(signature) ?? [];
  return r && s && indentLines(`\n${printNumber('r:   ', r)}${printNumber('s:   ', s)}`, 4);
}
