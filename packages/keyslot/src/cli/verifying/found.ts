import { type Entry, type Key, KeyslotError } from '@keyslot/core';
import type { Item } from '@keyslot/x509';
import { ifReadable, type Issuers } from '../issuers.js';
import { KeyMap } from '../key-map.js';
import { restrictionOf } from '../collections.js';

/** An entry of a file to verify, or of --issuer. */
export interface Found {
  file: string;
  name: string;
  entry: Entry;
  item: Item | undefined;
}

/** Its key, with the parameters that it inherits if they are at hand. */
export function keyIn({ entry, item }: Found, issuers: Issuers): Key | undefined {
  return (item?.kind === 'certificate' ? ifReadable(() => issuers.keyOf(item)) : undefined) ?? entry.key;
}

/** The keys that any file restricts. A mark holds for its key, also where that is listed again without it. */
export class Restrictions {
  readonly #texts = new KeyMap<string>();

  constructor(all: readonly Found[], issuers: Issuers) {
    for (const found of all) {
      const mark = restrictionOf(found.entry);
      const key = mark && keyIn(found, issuers);
      if (key) this.#texts.add(key, `${mark.text} in ${found.name}`);
    }
  }

  refusal(key: Key | undefined, whose: string): KeyslotError | undefined {
    const text = key && this.#texts.get(key);
    return text === undefined ? undefined : new KeyslotError('POLICY', `${whose} is ${text}.`);
  }
}
