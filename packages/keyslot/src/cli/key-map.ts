import type { Key } from '@keyslot/core';
import { ifReadable } from './issuers.js';

/** A pack's key may have no SPKI, and so no fingerprint. */
const bucketOf = (key: Key) => ifReadable(() => key.fingerprint()) ?? key.algorithm;

/** A map in which equal keys are one, whatever files they came from. The first value for a key stays. */
export class KeyMap<T> {
  readonly #buckets = new Map<string, { key: Key; value: T }[]>();

  get(key: Key): T | undefined {
    if (this.#buckets.size === 0) return undefined;
    return this.#buckets.get(bucketOf(key))?.find((each) => each.key === key || each.key.equals(key))?.value;
  }

  /** Returns the value that the key has afterwards. */
  add(key: Key, value: T): T {
    const earlier = this.get(key);
    if (earlier !== undefined) return earlier;
    const name = bucketOf(key);
    this.#buckets.set(name, [...(this.#buckets.get(name) ?? []), { key, value }]);
    return value;
  }
}
