import { bytes, enforceLimit, type Entry, type ReadContext } from '@keyslot/core';
import { enforceLength, firstItem } from './cbor.js';
import { damaged, entriesOf, FORMAT, isKey } from './key.js';
import { withStandardKey } from './vendors.js';
import { readAttestation, readAuthenticatorData } from './webauthn.js';

// Other bytes start in one of these ways less than once in ten million.
const KEY_START = /^(8[1-9a-f]|9[0-7])?a[3-d]010[1-47](0[2-5]|20)/;
const ATTESTATION_START = /^(a[2-6]|bf)(63666d74|686175746844617461|6761747453746d74)/;
const MAP_OR_LIST_START = /^(8.|9[0-7f]|98..)?(a[2-f]|bf)/;

/** A key, a set of them, or an attestation object. */
function readItem(value: unknown, context: ReadContext): Entry[] | undefined {
  const keys: unknown[] = Array.isArray(value) ? value : [value];
  return keys.length > 0 && keys.every(isKey)
    ? keys.flatMap((key) => entriesOf(key, context))
    : readAttestation(value, context);
}

/** Items that follow one another, as when files are joined (RFC 8742). */
function readSequence(data: Uint8Array, context: ReadContext): Entry[] | undefined {
  const { limits } = context.services;
  const start = bytes.toHex(data.subarray(0, 10));
  if (!MAP_OR_LIST_START.test(start)) return undefined;
  const isSure = KEY_START.test(start) || ATTESTATION_START.test(start);
  if (isSure) enforceLength(data, limits);
  const entries: Entry[] = [];
  for (let rest = data; rest.length > 0;) {
    const item = firstItem(rest, limits);
    const found = item && readItem(item.value, context);
    if (!found) {
      if (rest === data && (item || !isSure)) return undefined;
      const reason =
        rest === data
          ? 'it is cut short, or not CBOR'
          : `${rest.length} bytes follow it that are no whole key`;
      return [...entries, { kind: 'unknown', format: FORMAT, error: damaged(reason) }];
    }
    entries.push(...found);
    enforceLimit(limits, 'maxEntries', entries.length, 'The number of entries');
    ({ rest } = item);
  }
  return entries;
}

/** Gives `undefined` for bytes that are not surely COSE keys, or WebAuthn's structures around one. */
export function readKeys(data: Uint8Array, context: ReadContext): Entry[] | undefined {
  return readSequence(withStandardKey(data, context), context) ?? readAuthenticatorData(data, context);
}
