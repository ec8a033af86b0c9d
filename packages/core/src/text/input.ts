import { classOf } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { Jwk } from '../envelope/jwk.js';

/** Text or bytes in any supported format, a JWK, or a JWK Set. */
export type Input = string | ArrayBufferView | ArrayBuffer | Jwk | { readonly keys: readonly Jwk[] };

const ADVICE: Readonly<Record<string, string>> = {
  Undefined: 'If it comes from an environment variable, check that the variable is set.',
  KeyObject: "Pass its export({ format: 'jwk' }) or its PEM.",
  CryptoKey: "Pass what crypto.subtle.exportKey('jwk', key) gives.",
  Promise: 'Await it first.',
  File: 'Pass await file.arrayBuffer().',
  Blob: 'Pass await blob.arrayBuffer().',
  Object: 'A JWK has a "kty", and a JWK Set has "keys".',
};

export function unusableInput(input: unknown): KeyslotError {
  const kind = classOf(input);
  return new KeyslotError(
    'INVALID_ARGUMENT',
    `Expected a string, bytes or a JWK, and got: ${kind}. ${ADVICE[kind] ?? ''}`.trim(),
  );
}
