import { isAbsentOrNull } from '../der/reader.js';
import type { Value } from '../der/writer.js';
import { KeyslotError } from '../errors.js';

/** What an SPKI or PKCS#8 envelope holds. The bytes belong to the new key, so a slot may keep views of them. */
export interface KeyParts {
  /** The whole parameters element of the AlgorithmIdentifier, if there is one. */
  readonly parameters?: Uint8Array;
  /** The content of the BIT STRING or OCTET STRING. */
  readonly key: Uint8Array;
}

/** What an encode slot gives core to put in an envelope. */
export interface EncodedKeyParts {
  readonly parameters?: Value;
  readonly key: Value;
}

/** The key bytes of an algorithm that takes no parameters. NULL passes, because some writers put it there. */
export function keyWithoutParameters({ parameters, key }: KeyParts): Uint8Array {
  if (isAbsentOrNull(parameters)) return key;
  throw new KeyslotError(
    'MALFORMED',
    'The key has parameters, and its algorithm takes none. Export it again from its source.',
  );
}
