import { bytes, type ReadContext } from '@keyslot/core';
import { firstItem } from './cbor.js';

// Some WebAuthn clients wrote an Ed25519 key as a map that counts three of its four members, with names for numbers,
// and with x as a list.
const WRONG_START = 'a301634f4b50032720674564323535313921';
const RIGHT_START = 'a4010103272006215820';
const KEY_LENGTH = 32;

const isByte = (value: unknown): value is number => typeof value === 'number' && value === (value & 0xff);

/** `data`, with the key that it starts with in its standard form. */
export function withStandardKey(data: Uint8Array, context: ReadContext): Uint8Array {
  const length = WRONG_START.length / 2;
  if (bytes.toHex(data.subarray(0, length)) !== WRONG_START) return data;
  const { value: x, rest = data } = firstItem(data.subarray(length), context.services.limits) ?? {};
  if (!Array.isArray(x) || x.length !== KEY_LENGTH || !x.every(isByte)) return data;
  context.repair('fields', 'its COSE key miscounts its members, and has names in place of numbers');
  return bytes.concat(bytes.fromHex(RIGHT_START), Uint8Array.from(x), rest);
}
