import { equal } from '../bytes/bytes.js';
import { isAbsentOrNull } from '../der/reader.js';
import { encode, octetString, type Value } from '../der/writer.js';
import { KeyslotError } from '../errors.js';

/** What an SPKI or PKCS#8 envelope holds. The bytes belong to the new key, so a slot may keep views of them. */
export interface KeyParts {
  /** The whole parameters element of the AlgorithmIdentifier, if there is one. */
  readonly parameters?: Uint8Array;
  /** The content of the BIT STRING or OCTET STRING. */
  readonly key: Uint8Array;
}

/** A key that could not be read as it stands. */
export interface FoundParts extends KeyParts {
  readonly type: 'private' | 'public';
  /** The algorithm that its envelope names. Without an envelope, `key` is the whole structure. */
  readonly oid?: string;
}

/** What the standard envelope would hold for a key in a vendor's form. */
export interface MendedParts extends KeyParts {
  /** What was wrong, as a clause such as "it names its curve as its algorithm". */
  readonly flaw: string;
  /** A public key that came with the private one. Core checks that it is its own. */
  readonly publicKey?: Uint8Array;
}

/** What an encode slot gives core to put in an envelope. */
export interface EncodedKeyParts {
  readonly parameters?: Value;
  readonly key: Value;
}

/** What is inside `bytes`, if they are an OCTET STRING with one of `lengths`, as PKCS#11 gives a point. Otherwise `bytes`. */
export function withoutOctetString(bytes: Uint8Array, ...lengths: number[]): Uint8Array {
  for (const length of lengths.filter((each) => each < bytes.length)) {
    const content = bytes.subarray(-length);
    const wrapped = encode(octetString(content));
    const isWrapped = equal(wrapped, bytes);
    wrapped.fill(0);
    if (isWrapped) return content;
  }
  return bytes;
}

/** The key bytes of an algorithm that takes no parameters. NULL passes, because some writers put it there. */
export function keyWithoutParameters({ parameters, key }: KeyParts): Uint8Array {
  if (isAbsentOrNull(parameters)) return key;
  throw new KeyslotError(
    'MALFORMED',
    'The key has parameters, and its algorithm takes none. Export it again from its source.',
  );
}
