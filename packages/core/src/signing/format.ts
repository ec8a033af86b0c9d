import type { Entry, Fact } from '../formats/entry.js';
import type { Key } from '../key/key.js';
import type { OptionSpec } from '../methods/option-names.js';
import type { SignOptions, Stream } from '../methods/signing.js';
import type { Source } from '../reading/source.js';
import { defineToken } from '../services/injector.js';
import type { FileSigner, SignFileOptions, VerifiedContent, VerifyFileOptions } from './types.js';

/** What a format gets to sign. */
export interface FileSignRequest {
  readonly key: Key;
  readonly data: Stream;
  /** The entries of the `certificate` option. */
  readonly certificates: readonly Entry[];
  readonly options: SignFileOptions & { readonly signature: SignOptions };
}

/** A signer that a signature names, and that has proved nothing yet. */
export interface ClaimedSigner {
  readonly key: Key;
  /** Its X.509 certificate, which `trust` needs. */
  readonly certificate?: Source;
  /** Others that may complete that certificate's path. */
  readonly intermediates?: readonly Source[];
  /** The one of `trusted` that the format has found to vouch for the key, by rules of its own. */
  readonly vouchedBy?: Entry;
}

/** What a format gets to verify. */
export interface FileVerifyRequest {
  readonly signature: Uint8Array;
  /** Absent if the caller gave none. If the format gives back `content`, it leaves this unread, and core compares the two. */
  readonly data: Stream | undefined;
  /** The entries of the `key` option. Each has a key. */
  readonly trusted: readonly (Entry & { readonly key: Key })[];
  /** The entries of the `certificates` option. */
  readonly certificates: readonly Entry[];
  readonly options: VerifyFileOptions & { readonly signature: SignOptions };
  /** Content that the signature holds, in the form that `data` has. */
  readonly streamOf: (content: Uint8Array) => Stream;
  /** Rejects with `UNTRUSTED` unless the caller trusts this signer. Verify under the key that it gives, and return that as the signer's. */
  readonly accept: (signer: ClaimedSigner) => Promise<FileSigner>;
}

/** A format's options, by name. One that is described becomes a flag, and one that is `null` is for programs only. */
export type FileOptionSpecs = Readonly<Record<string, OptionSpec | null>>;

/** A way of writing a file's signature. `Host` is the instance that calls it. */
export interface SignatureFormatOf<Host> {
  /** The `format` of `signFile`, and the value of `--format`. */
  readonly name: string;
  /** One short line. */
  readonly help: string;
  /** Whether the key signs a digest of the data, so that every key can sign a file of any size. */
  readonly hashesFirst?: boolean;
  /** The certificates that it carries: those of X.509, or of a kind of its own. Without it, core refuses the options that give some. */
  readonly takesCertificates?: 'x509' | 'own';
  readonly signOptions?: FileOptionSpecs;
  readonly verifyOptions?: FileOptionSpecs;
  /** The marks on a trusted key whose conditions it obeys. Core lets a key with any other vouch for nothing. */
  readonly obeys?: readonly string[];
  /** Whether these bytes are meant as a signature in this format, even a damaged one. It never throws. */
  recognizes(signature: Uint8Array): boolean;
  sign(request: FileSignRequest, keys: Host): Promise<string | Uint8Array>;
  /** Rejects unless every signer holds. */
  verify(request: FileVerifyRequest, keys: Host): Promise<VerifiedContent>;
  /** What `inspect` says of each signer. Nothing has been verified. */
  describe?(signature: Uint8Array, keys: Host): Fact[][];
}

export const SIGNATURE_FORMATS = defineToken<{ format: SignatureFormatOf<never>; pack: string }>(
  'signatureFormats',
);
