import { equal } from '../bytes/bytes.js';
import { ensureValid, hasCode, KeyslotError } from '../errors.js';
import { resolveName } from '../methods/hints.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import { type RawKeyOptions, Slots } from '../methods/slots.js';
import { asBytes } from '../bytes/snapshot.js';
import type { Repair } from '../warnings.js';
import { Key, type KeyHost } from './key.js';
import { publicParts } from './state.js';

/** The bytes of a raw key. If both halves are given, they must agree. */
export type RawKey = RawKeyOptions & {
  /** Set it if you put a zero before an odd number of hexadecimal digits. That is a repair for a number, and refused for any other key. */
  padded?: boolean;
} & ({ public: Uint8Array; private?: Uint8Array } | { public?: Uint8Array; private: Uint8Array });

export function keyFromRaw(host: KeyHost, name: string, options: RawKey, repair: Repair): Key {
  const [method, raw] = resolveName(host.registry, name, { ...options });
  const widthOf = method.get(Slots.rawNumberWidth);
  const lostDigit = () =>
    new KeyslotError(
      'MALFORMED',
      `The raw ${nameOf(method)} key has an odd number of hexadecimal digits, so one is missing. Copy it again from its source.`,
    );
  if (raw.padded && !widthOf) throw lostDigit();
  const build = (type: 'private' | 'public') => {
    const given = asBytes(raw[type]);
    if (!given)
      throw new KeyslotError('INVALID_ARGUMENT', 'rawKey needs { public: bytes } or { private: bytes }.');
    const bytes = new Uint8Array(given);
    const decode = requireSlot(
      method,
      type === 'private' ? Slots.setPrivKey : Slots.setPubKey,
      'be made from raw bytes',
    );
    try {
      return {
        method,
        type,
        data: decode(bytes, raw, host.services()),
        source: type === 'private' ? bytes : undefined,
      };
    } catch (error) {
      throw raw.padded && (hasCode(error, 'INVALID_KEY') || hasCode(error, 'MALFORMED'))
        ? lostDigit()
        : error;
    }
  };
  const state = build(raw.private === undefined ? 'public' : 'private');
  if (state.type === 'private' && raw.public !== undefined) {
    const [derived, given] = [
      publicParts(state, { canonical: true }),
      publicParts(build('public'), { canonical: true }),
    ];
    ensureValid(equal(derived.key, given.key), 'the public bytes do not belong to the private ones');
  }
  if (raw.padded === true || (state.source && widthOf && state.source.length < widthOf(state.data)))
    repair(
      'padding',
      'it is too short, and was taken for a number that has lost leading zeros; if it lost other digits, this is another key',
    );
  return new Key(host, state);
}
