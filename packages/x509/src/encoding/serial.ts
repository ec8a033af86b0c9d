import { bytes, type DerReader, type Services, Tag } from '@keyslot/core';
import { integer, invalid, type Node } from './asn1.js';

// RFC 5280 section 4.1.2.2.
const MOST_BYTES = 20;
const MOST_BYTES_READ = 1024;

/** In upper-case hexadecimal, as OpenSSL prints it. Negative ones are wrong, but exist. */
export function readSerial(reader: DerReader): string {
  const content = reader.content(Tag.integer);
  if (content.length > MOST_BYTES_READ) reader.fail('the serial number is absurdly long');
  const value = BigInt.asIntN(content.length * 8, bytes.toBigInt(content));
  return (
    (value < 0n ? '-' : '') + bytes.toHex(bytes.fromBigInt(value < 0n ? -value : value, 1)).toUpperCase()
  );
}

function parseSerial(serial: unknown): bigint | undefined {
  if (typeof serial !== 'string') return typeof serial === 'bigint' ? serial : undefined;
  const [, sign, digits] = /^(-?)(?:0x)?([\da-f]+)$/i.exec(serial.replaceAll(':', '')) ?? [];
  return digits === undefined ? undefined : BigInt(`0x${digits}`) * (sign ? -1n : 1n);
}

export function encodeSerial(serial: string | bigint): Node {
  const value = parseSerial(serial) ?? 0n;
  if (value > 0n && bytes.bitLength(value) < MOST_BYTES * 8) return integer(value);
  throw invalid(
    `A serial number must be a hexadecimal string or a bigint, above zero, and at most ${MOST_BYTES} bytes long.`,
  );
}

/** A certificate whose serial number breaks the rules can still be revoked. */
export function encodeAnySerial(serial: string | bigint): Node {
  const value = parseSerial(serial);
  if (value !== undefined && bytes.bitLength(value) < MOST_BYTES_READ * 8) return integer(value);
  throw invalid('A serial number must be a hexadecimal string or a bigint.');
}

/** 158 random bits, in a number that is positive and always 20 bytes long. */
export function randomSerial(random: Services['random']): bigint {
  return BigInt.asUintN(158, bytes.toBigInt(random(MOST_BYTES))) | (1n << 158n);
}
