import type { DerReader } from '@keyslot/core';
import { GeneralizedTime, UTCTime } from 'asn1js';
import { invalid, type Node } from './asn1.js';

const UTC_TIME = 0x17;
const GENERALIZED_TIME = 0x18;
// RFC 5280 wants seconds and "Z"; old certificates also leave seconds out, or have fractions and offsets.
const TIME = /^((?:\d\d){5,7})(?:\.\d{1,9})?(?:Z|([+-])([01]\d|2[0-3])([0-5]\d))$/;
const LONGEST_TIME = 32;

export function isTime(tag: number | undefined): boolean {
  return tag === UTC_TIME || tag === GENERALIZED_TIME;
}

function fieldsOf(digits: string, isShort: boolean): UTCTime | undefined {
  const length = isShort ? 12 : 14;
  if (digits.length !== length && digits.length !== length - 2) return undefined;
  try {
    return new (isShort ? UTCTime : GeneralizedTime)({ value: `${digits.padEnd(length, '0')}Z` });
  } catch {
    return undefined;
  }
}

/** asn1js splits the digits. Its own dates go wrong on offsets and on years before 100, and roll 31 February over. */
export function readTime(reader: DerReader): Date {
  const tag = reader.peek();
  const text = String.fromCharCode(...reader.content().subarray(0, LONGEST_TIME));
  const [, digits = '', sign, hours = 0, minutes = 0] = TIME.exec(text) ?? [];
  const time = isTime(tag) ? fieldsOf(digits, tag === UTC_TIME) : undefined;
  if (!time) return reader.fail('a date cannot be read');
  const date = new Date(0);
  date.setUTCFullYear(time.year, time.month - 1, time.day);
  const isReal =
    date.getUTCMonth() + 1 === time.month && time.hour < 24 && time.minute < 60 && time.second <= 60;
  if (!isReal) reader.fail('a date does not exist');
  date.setUTCHours(
    time.hour,
    time.minute - (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)),
    time.second,
  );
  return date;
}

/** RFC 5280 section 4.1.2.5: whole seconds, and UTCTime up to 2049. */
export function encodeTime(date: Date, what: string): Node {
  const valueDate = new Date(Math.floor(((date as Partial<Date> | null)?.getTime?.() ?? NaN) / 1000) * 1000);
  const year = valueDate.getUTCFullYear();
  if (!(year >= 1950 && year <= 9999)) throw invalid(`${what} must be a Date in the years 1950 to 9999.`);
  return year < 2050 ? new UTCTime({ valueDate }) : new GeneralizedTime({ valueDate });
}

/** The two ends of a period. */
export function encodePeriod(start: Date, end: Date): [Node, Node] {
  const ends: [Node, Node] = [encodeTime(start, 'The start'), encodeTime(end, 'The end')];
  if (end <= start) throw invalid('It would end before it is ever valid. Give a later end.');
  return ends;
}
