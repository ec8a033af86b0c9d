import { equal } from '../bytes/bytes.js';
import { ensureValid, KeyslotError } from '../errors.js';
import { resolveName } from '../methods/hints.js';
import { requireSlot } from '../methods/key-method.js';
import { type RawKeyOptions, Slots } from '../methods/slots.js';
import { asBytes } from '../bytes/snapshot.js';
import { Key, type KeyHost } from './key.js';
import { publicParts } from './state.js';

/** The bytes of a raw key. If both halves are given, they must agree. */
export type RawKey = RawKeyOptions &
  ({ public: Uint8Array; private?: Uint8Array } | { public?: Uint8Array; private: Uint8Array });

export function keyFromRaw(host: KeyHost, name: string, options: RawKey): Key {
  const [method, raw] = resolveName(host.registry, name, { ...options });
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
    return {
      method,
      type,
      data: decode(bytes, raw, host.services()),
      source: type === 'private' ? bytes : undefined,
    };
  };
  const state = build(raw.private === undefined ? 'public' : 'private');
  if (state.type === 'private' && raw.public !== undefined) {
    const [derived, given] = [
      publicParts(state, { canonical: true }),
      publicParts(build('public'), { canonical: true }),
    ];
    ensureValid(equal(derived.key, given.key), 'the public bytes do not belong to the private ones');
  }
  return new Key(host, state);
}
