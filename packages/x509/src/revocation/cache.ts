import { type Keyslot, KeyslotError, Services, type Source } from '@keyslot/core';
import { Crl } from '../items/crl.js';
import { firstOfSeveral, itemOf } from '../items/read.js';
import { entriesOf, membersOf, type Sources } from '../validation/inputs.js';
import { RevocationList } from './list.js';

// Shorter input is read again in about a millisecond.
const LEAST_REMEMBERED_BYTES = 65_536;
const MOST_REMEMBERED = 8;

type Content = string | Uint8Array;

// A Crl never changes, so what is known of it holds for as long as it lives.
const ofObjects = new WeakMap<Crl, RevocationList>();

function contentOf(input: Source): Content | undefined {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  return typeof input === 'string' ? input : input instanceof ArrayBuffer ? new Uint8Array(input) : undefined;
}

/** Four bytes at a time, since there may be a hundred million. */
function isSame(a: Content, b: Content): boolean {
  if (typeof a === 'string' || typeof b === 'string' || a.length !== b.length) return a === b;
  const [left, right] = [new DataView(a.buffer, a.byteOffset), new DataView(b.buffer, b.byteOffset)];
  const last = a.length - 4;
  for (let at = 0; at < last; at += 4) if (left.getInt32(at) !== right.getInt32(at)) return false;
  return left.getInt32(last) === right.getInt32(last);
}

/** Reads CRLs, and does not read a long one twice. */
export class CrlCache {
  readonly #keys: Keyslot;
  /** The most recently used is first. Bytes are copied, since the caller may change them. */
  #recent: { content: Content; lists: RevocationList[] }[] = [];

  constructor(keys: Keyslot) {
    this.#keys = keys;
  }

  read(sources: Sources): RevocationList[] {
    return membersOf(sources).flatMap((input) => {
      if (input instanceof Crl && firstOfSeveral.has(input))
        throw new KeyslotError(
          'AMBIGUOUS',
          'readCrl took this CRL from a file with several, and a later one may revoke more. Give the whole file as crls.',
        );
      if (input instanceof Crl && input.belongsTo(this.#keys)) return this.#listOf(input);
      const content = contentOf(input);
      return content && content.length >= LEAST_REMEMBERED_BYTES ? this.#recall(content) : this.#parse(input);
    });
  }

  #recall(content: Content): RevocationList[] {
    const known = this.#recent.find((each) => isSame(each.content, content)) ?? {
      lists: this.#parse(content),
      content: content.slice(),
    };
    this.#recent = [known, ...this.#recent.filter((each) => each !== known)].slice(0, MOST_REMEMBERED);
    return known.lists;
  }

  #parse(input: Source): RevocationList[] {
    const entries = entriesOf(this.#keys, input, 'the CRLs');
    if (entries.some(({ kind }) => kind !== 'crl'))
      this.#keys.warn({
        code: 'skipped',
        message: 'Of the input for CRLs, only the CRLs count. Give certificates as intermediates or roots.',
      });
    return entries.flatMap((entry) => {
      const item = entry.kind === 'crl' ? itemOf(this.#keys, entry) : undefined;
      return item instanceof Crl ? this.#listOf(item) : [];
    });
  }

  #listOf(crl: Crl): RevocationList {
    const list = ofObjects.get(crl) ?? new RevocationList(crl, this.#keys.resolve(Services.limits));
    ofObjects.set(crl, list);
    return list;
  }
}
