import type { Entry } from '../formats/entry.js';
import type { Key } from '../key/key.js';
import { isRecord } from '../settings/validate.js';
import type { Input } from '../text/input.js';
import type { KeyHolder } from './objects.js';

/** Input, an object that holds a key, or what an instance has already made of those. `undefined`, as an unset environment variable gives, is refused when read. */
export type Source = Input | Key | KeyHolder | readonly (Entry | Key | KeyHolder)[] | undefined;

export function isKey(input: unknown): input is Key {
  return typeof (input as Partial<Key> | undefined)?.verifyItem === 'function';
}

export function isEntry(input: unknown): input is Entry {
  return isRecord(input) && 'kind' in input && !('kty' in input) && !('export' in input);
}

export function isListOfObjects(input: unknown): input is readonly (Entry | Key | KeyHolder)[] {
  const isObject = (each: unknown) =>
    isEntry(each) || (isRecord(each) && ('export' in each || 'fingerprint256' in each));
  return Array.isArray(input) && input.length > 0 && input.every(isObject);
}
