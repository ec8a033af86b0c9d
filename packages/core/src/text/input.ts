import { classOf } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { Jwk } from '../envelope/jwk.js';

/** Text or bytes in any supported format, a JWK, or a JWK Set. */
export type Input = string | ArrayBufferView | ArrayBuffer | Jwk | { readonly keys: readonly Jwk[] };

const ADVICE: Readonly<Record<string, string>> = {
  Undefined: 'If it comes from an environment variable, check that the variable is set.',
  CryptoKey: 'Read it with await keys.importKey(cryptoKey).',
  Array: 'A list must hold at least one input.',
  Promise: 'Await it first.',
  File: 'Pass await file.arrayBuffer().',
  Blob: 'Pass await blob.arrayBuffer().',
  Object: 'A JWK has a "kty", and a JWK Set has "keys".',
};

/** Cloning a key, as `postMessage` and JSON do, keeps only its two public fields. */
export function cloneError(input: unknown): KeyslotError | undefined {
  if (classOf(input) !== 'Object' || Object.keys(input as object).join() !== 'algorithm,type')
    return undefined;
  return new KeyslotError(
    'INVALID_ARGUMENT',
    'This is a clone of a Key, which holds nothing of the key. To send one to a worker, send key.export() or key.toKeyObject(), and read that there.',
  );
}

export function unusableInput(input: unknown): KeyslotError {
  const kind = classOf(input);
  return (
    cloneError(input) ??
    new KeyslotError(
      'INVALID_ARGUMENT',
      `Expected a string, bytes or a JWK, and got: ${kind}. ${ADVICE[kind] ?? ''}`.trim(),
    )
  );
}
