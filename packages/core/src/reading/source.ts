import { asBytes } from '../bytes/snapshot.js';
import type { Entry } from '../formats/entry.js';
import type { Key } from '../key/key.js';
import { isRecord } from '../settings/validate.js';
import type { Input } from '../text/input.js';
import type { KeyHolder } from './objects.js';

type Member = Input | Entry | Key | KeyHolder;

/** Input, an object that holds a key, what an instance has already made of those, or a list of any. `undefined`, as an unset environment variable gives, is refused when read. */
export type Source = Input | Key | KeyHolder | readonly Member[] | undefined;

export function isKey(input: unknown): input is Key {
  return typeof (input as Partial<Key> | undefined)?.verifyItem === 'function';
}

export function isEntry(input: unknown): input is Entry {
  return isRecord(input) && 'kind' in input && !('kty' in input) && !('export' in input);
}

/** Any other array is parsed JSON, such as a list of JWKs. */
export function isList(input: unknown): input is readonly Member[] {
  const isMember = (each: unknown) =>
    typeof each === 'string' ||
    asBytes(each) !== undefined ||
    isEntry(each) ||
    (isRecord(each) && ('export' in each || 'fingerprint256' in each));
  return Array.isArray(input) && input.some(isMember);
}

/** The separate inputs in a list. Its entries together are one. */
export function inputsIn(sources: Source | readonly Source[]): Source[] {
  const list: readonly unknown[] = Array.isArray(sources) ? sources : [];
  if (list.every(isEntry) || !(list.some(Array.isArray) || isList(sources))) return [sources as Source];
  const inputs = (sources as readonly Source[]).flatMap((each) => (isEntry(each) ? [] : inputsIn(each)));
  const entries = list.filter(isEntry);
  return entries.length > 0 ? [entries, ...inputs] : inputs;
}
