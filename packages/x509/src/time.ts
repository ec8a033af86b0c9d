import { type DerReader } from '@keyslot/core';
import { GeneralizedTime, UTCTime } from 'asn1js';
import { invalid, type Node, parsePrimitive } from './asn1.js';

const UTC_TIME = 0x17;
const GENERALIZED_TIME = 0x18;

export function isTime(tag: number | undefined): boolean {
  return tag === UTC_TIME || tag === GENERALIZED_TIME;
}

export function readTime(reader: DerReader): Date {
  const time = parsePrimitive(reader.element());
  if (!(time instanceof UTCTime)) return reader.fail('a date cannot be read');
  const date = time.toDate();
  // Date would roll the 31st of February over into March.
  const isReal = date.getUTCMonth() + 1 === time.month && date.getUTCDate() === time.day;
  return isReal ? date : reader.fail('a date does not exist');
}

/** RFC 5280 section 4.1.2.5: whole seconds, and UTCTime up to 2049. */
export function encodeTime(date: Date, what: string): Node {
  const valueDate = new Date(Math.floor(Number(date) / 1000) * 1000);
  const year = valueDate.getUTCFullYear();
  if (!(year >= 1950 && year <= 9999)) throw invalid(`${what} must be a Date in the years 1950 to 9999.`);
  return year < 2050 ? new UTCTime({ valueDate }) : new GeneralizedTime({ valueDate });
}
