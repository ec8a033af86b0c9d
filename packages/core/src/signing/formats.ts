import { asBytes } from '../bytes/snapshot.js';
import { KeyslotError, quote } from '../errors.js';
import type { Keyslot } from '../keyslot.js';
import { suggest } from '../settings/suggest.js';
import { latin1 } from '../text/encoding.js';
import { hintError, SIGNATURE_HINTS } from '../text/format-hints.js';
import { labelsIn, startOf } from './armour.js';
import type { SignatureFormatOf } from './format.js';
import { raw } from './raw.js';

/** A way of writing a file's signature, which a pack adds with `addSignatureFormat`. */
export type SignatureFormat = SignatureFormatOf<Keyslot>;

// Declared here, since a format knows the instance, which knows its packs.
declare module '../pack.js' {
  interface PackHost {
    /** Adds a way of writing a file's signature. */
    readonly addSignatureFormat: (format: SignatureFormat) => void;
  }
}

/** The signature formats of an instance, each with the pack that added it. */
export function signatureFormats(keys: Keyslot): { format: SignatureFormat; pack: string }[] {
  if (typeof (keys as Partial<Keyslot> | undefined)?.addedSignatureFormats !== 'function')
    throw new KeyslotError('INVALID_ARGUMENT', 'The first argument must be the instance from createKeyslot.');
  return [
    { format: raw, pack: '@keyslot/core' },
    ...(keys.addedSignatureFormats() as ReturnType<typeof signatureFormats>),
  ];
}

export function formatNamed(keys: Keyslot, name: string): SignatureFormat {
  const formats = signatureFormats(keys).map(({ format }) => format);
  const found = formats.find((format) => format.name === name);
  if (found) return found;
  const hint = SIGNATURE_HINTS.find(({ writes }) => writes === name);
  if (hint) throw hintError(hint, keys.packs);
  const advice = suggest(
    typeof name === 'string' ? name : '',
    formats.map((format) => format.name),
  );
  throw new KeyslotError('UNSUPPORTED_FORMAT', `Unknown signature format ${quote(name)}. ${advice}`);
}

export function signatureBytes(signature: unknown): Uint8Array {
  const bytes =
    typeof signature === 'string' ? new TextEncoder().encode(signature) : asBytes(signature)?.slice();
  if (bytes) return bytes;
  throw new KeyslotError('INVALID_ARGUMENT', `The signature must be bytes or text, not ${typeof signature}.`);
}

/** The format that a signature is in. A raw one cannot be told from other bytes, and gives `undefined`. */
export function signatureFormatOf(keys: Keyslot, signature: Uint8Array): SignatureFormat | undefined {
  return signatureFormats(keys).find(({ format }) => format.recognizes(signature))?.format;
}

/** What is plainly something else must not be called a bad raw signature. */
export function refuseForeign(keys: Keyslot, signature: Uint8Array): void {
  const [labels, start, head] = [
    labelsIn(signature),
    latin1(startOf(signature)),
    latin1(signature.subarray(0, 4096)),
  ];
  const hint = SIGNATURE_HINTS.find(
    ({ label, magic, content }) =>
      labels.some((each) => label?.test(each)) || magic?.test(start) === true || content?.test(head),
  );
  if (hint) throw hintError(hint, keys.packs);
  if (labels[0] !== undefined)
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      `This is labelled ${quote(labels[0])}, and is no signature that a loaded pack knows.`,
    );
  // By chance, one raw signature of this length in 2^90 is text.
  if (signature.length === 0 || /^[\t\n\r -~]{64}/.test(head))
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      `This is ${signature.length === 0 ? 'empty' : 'text'}, and no signature that a loaded pack knows. A raw signature is binary, not base64 or hexadecimal.`,
    );
}

export function refuseMixed(keys: Keyslot, signature: Uint8Array): void {
  if (
    labelsIn(signature).length > 1 &&
    signatureFormats(keys).filter(({ format }) => format.recognizes(signature)).length > 1
  )
    throw new KeyslotError('AMBIGUOUS', 'The file holds signatures of several formats. Give one at a time.');
}
