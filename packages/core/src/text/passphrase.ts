import { asBytes } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';

/** A passphrase as bytes. Text with half a surrogate pair is refused, since UTF-8 would make many such texts one. */
export function passphraseBytes(passphrase: string | Uint8Array): Uint8Array {
  if (typeof passphrase !== 'string') return asBytes(passphrase) ?? passphrase;
  if (!/\p{Cs}/u.test(passphrase)) return new TextEncoder().encode(passphrase);
  throw new KeyslotError('INVALID_ARGUMENT', 'The passphrase is not well-formed Unicode. Give it as bytes.');
}
