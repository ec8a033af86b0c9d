import type { Fact } from '../formats/entry.js';
import type { Key } from '../key/key.js';
import type { Data, SignOptions } from '../methods/signing.js';
import type { Source } from '../reading/source.js';

/** Options of `signFile`. Each signature format adds its own by augmenting this. */
export interface SignFileOptions {
  /** The key that signs. */
  key: Key;
  /** The name of a signature format; `raw` by default. */
  format?: string;
  /** The key's certificate, and any that help to validate it, for a format that carries them. */
  certificate?: Source | readonly Source[];
  /** The digest and padding, where the key's defaults will not do. */
  signature?: SignOptions;
}

/** Options of `verifyFile`. Exactly one of `key`, `trust` and `anySigner` says whom you trust. */
export interface VerifyFileOptions {
  /** What was signed. It may be left out if the signature holds it. */
  data?: Data;
  /** The keys or certificates that may have signed. */
  key?: Source | readonly Source[];
  /** Check only the arithmetic, under the key that the signature itself names. Anyone can make such a signature. */
  anySigner?: boolean;
  /** Certificates that the signature lacks. They are not trusted. */
  certificates?: Source | readonly Source[];
  /** The only format to take. By default it is told from the signature. */
  format?: string;
  /** What the signature does not state, such as the digest of a raw one. */
  signature?: SignOptions;
}

/** One who signed. Formats add what else they know by augmenting this. */
export interface FileSigner {
  /** The public key under which the signature holds. */
  readonly key: Key;
  /** What `keyslot verify-file` shows of the signer. */
  readonly facts?: readonly Fact[];
}

/** What a format has verified. */
export interface VerifiedContent {
  /** There is at least one, and all of them hold. */
  readonly signers: readonly FileSigner[];
  /** The signed data, if the signature holds it. */
  readonly content?: Uint8Array;
  /** What else the signature holds, and was not checked, such as a timestamp. */
  readonly notChecked?: readonly string[];
}

/** The result of `verifyFile`. */
export interface VerifiedFile extends VerifiedContent {
  readonly format: string;
  readonly notChecked: readonly string[];
}
