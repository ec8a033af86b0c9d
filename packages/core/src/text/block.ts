import type { KeyslotError } from '../errors.js';
import type { HintedShape } from './format-hints.js';

/** What binary data appears to be, going by the tags of its first fields. */
export type Shape = 'spki' | 'pkcs8' | 'x509' | HintedShape | 'other';

/** DER or other binary data, bare or from inside PEM armour. The bytes are the reader's to keep. */
export interface BinaryBlock {
  readonly kind: 'binary';
  readonly bytes: Uint8Array;
  /** Core sets this before it asks a format. `encrypted` is PKCS#8's EncryptedPrivateKeyInfo. */
  readonly shape?: Shape;
  /** The PEM label, as in `PRIVATE KEY`. */
  readonly label?: string;
  /** RFC 1421 headers, by lower-case name. */
  readonly headers?: ReadonlyMap<string, string>;
  readonly line?: number;
}

/** Text that is not PEM or JSON, with line feeds for line ends. */
export interface TextBlock {
  readonly kind: 'text';
  readonly text: string;
  /** The text before its line ends and spaces were repaired, if they were. */
  readonly original?: string;
  readonly line?: number;
}

/** A JSON object with a `kty`. */
export interface JsonBlock {
  readonly kind: 'json';
  readonly value: Readonly<Record<string, unknown>>;
  readonly line?: number;
}

/** One piece of input after clean-up, as formats receive it. */
export type Block = BinaryBlock | TextBlock | JsonBlock;

export interface DamagedBlock {
  readonly kind: 'damaged';
  readonly error: KeyslotError;
  readonly label?: string;
  readonly line?: number;
}

export type Piece = Block | DamagedBlock;
