import type { ItemKind } from '../envelope/x509.js';
import type { KeyslotError } from '../errors.js';
import type { Key } from '../key/key.js';
import type { Mark } from '../key/mark.js';
import type { KeyType } from '../methods/slots.js';

/** What an entry is. `unknown` is only for entries that carry an error. */
export type EntryKind = KeyType | ItemKind | 'unknown';

/** Something that a format can say of an entry, which `inspect` shows. It is never secret. */
export interface Fact {
  /** Its field in the summary, and in `--json`. */
  readonly name: string;
  /** Its line in `inspect`. Without one, it is only in the JSON. */
  readonly label?: string;
  /** Plain data. */
  readonly value: unknown;
  /** What the line says, if not the value itself. */
  readonly text?: string;
}

/** A signature over an entry that is no X.509 item, such as an SSH certificate. */
export interface Signed {
  /** The signature's algorithm. */
  readonly name: string;
  /** The key that the entry itself names as its signer. Anyone can name their own. */
  signer(): Key;
  /** Resolves if `key` signed the entry, and otherwise rejects. */
  verify(key: Key): Promise<void>;
}

/** One thing found in an input. It has a `key`, an `error`, or is a CRL. */
export interface Entry {
  readonly kind: EntryKind;
  /** The structure that it was stored in, such as `PKCS#8`, `SEC1` or `JWK`. */
  readonly format?: string;
  /** The label of its PEM block. */
  readonly label?: string;
  /** The line that it starts on, in text. */
  readonly line?: number;
  /** True if it was found as base64, hexadecimal or an array of bytes inside text, or in an extra member of a JWK or JWK Set. */
  readonly embedded?: boolean;
  /** True if text that was not understood may have been meant to qualify it. For PEM, that is only a marker or an option. */
  readonly amidText?: boolean;
  /** True if it starts inside a comment. It is then never trusted, since its owner may have meant to turn it off. */
  readonly inComment?: boolean;
  /** Whether it is stored under a passphrase. */
  readonly encrypted?: boolean;
  /** The key, or the public key of a certificate or request. */
  readonly key?: Key;
  /** The bytes of a certificate, request or CRL, which stay readable when its key is not. */
  readonly der?: Uint8Array;
  /** True if the input is nothing like a key, as opposed to one that is damaged or in a foreign format. */
  readonly unrecognized?: boolean;
  /** True for a shared secret, which has an `error` since it is no key of ours, but hides none either. */
  readonly symmetric?: boolean;
  /** Why there is no key. */
  readonly error?: KeyslotError;
  /** What else its format can say of it, worked out when asked for. */
  readonly facts?: () => readonly Fact[];
  readonly signed?: Signed;
  /** What its file says about trusting it. A format gives them to the key too, as an attribute. */
  readonly marks?: readonly Mark[];
  /** The name that its store or its trust settings have for a certificate. */
  readonly alias?: string;
  /** The certificates that are stored inside a key, its own first, as a JWK's `x5c` is. One with a fault has an `error`. */
  readonly certificates?: () => readonly Entry[];
  /** True if it came in a set whose order means nothing, as in a PKCS#7 bundle or a keystore. */
  readonly unordered?: boolean;
  /** True if it came inside a signed message. Reading does not check the message's own signatures. */
  readonly inSignedMessage?: boolean;
  /** True while nothing has shown that its store is unchanged. A passphrase can, through `lock`, unless it is `unverifiable`. */
  readonly unverified?: boolean;
  /** True, beside `unverified`, if its store has no MAC to check. */
  readonly unverifiable?: boolean;
  /** Present while the entry is still encrypted. `keys.unlock` opens it, and replaces all entries that share it. */
  readonly lock?: Lock;
}

/** How a format decrypts an entry. */
export interface Lock {
  /** Throws `BAD_PASSPHRASE` for a wrong one. */
  open(passphrase: Uint8Array): Entry[] | Promise<Entry[]>;
  /** Whether an empty passphrase is usual, and worth trying before asking for one. */
  readonly mayBeEmpty?: boolean;
}
