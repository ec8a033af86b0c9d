import { KeyslotError, quote } from '../errors.js';
import { FORMAT_HINTS, hintError, hintForText } from '../text/format-hints.js';
import type { BinaryBlock, Shape, TextBlock } from '../text/block.js';
import { bodyTags } from './outline.js';

const unsupported = (message: string) => new KeyslotError('UNSUPPORTED_FORMAT', message);
const malformed = (message: string) => new KeyslotError('MALFORMED', message, { offset: 0 });

const SIGNATURE_LENGTH = 64;
const PEM_INSIDE = /-----BEGIN [A-Z\d ]{1,40}-----\r?\n[\w+/:-]{9}/;
const PATH =
  /^(?:(?:~|\.{1,2})?[/\\]|[A-Za-z]:[/\\]|file:)|\.(?:pem|key|der|crt|cer|csr|crl|pub|p8|pk8|p12|pfx|jwk|json|ppk)$|(?:^|[/\\])id_\w+$/i;
const RAW_KEY_LENGTHS = [32, 33, 48, 56, 57, 64, 65, 66, 97, 133];

/** An error for a PEM label that can be named, whatever is wrong with its block. */
export function recogniseLabel(label: string, loaded: readonly string[]): KeyslotError | undefined {
  const hint = FORMAT_HINTS.find((each) => each.label?.test(label));
  return hint && hintError(hint, loaded);
}

/** An error for text in a format that can be named. */
export function recogniseText({ text }: TextBlock, loaded: readonly string[]): KeyslotError | undefined {
  const hint = hintForText(text.replace(/^[ \t]{0,64}#.*/gm, ''));
  return hint && hintError(hint, loaded);
}

/** The input may be a secret of another kind, so it is never quoted. */
export function unreadableText({ text }: TextBlock): KeyslotError {
  const trimmed = text.trim();
  if (hintForText(text))
    return new KeyslotError(
      'NOT_FOUND',
      'Every key in the input is commented out. To use one, remove the # before it.',
    );
  if (trimmed.length < 1024 && !trimmed.includes('\n') && PATH.test(trimmed)) {
    return unsupported("The input looks like a file's path. Read the file, and pass its content.");
  }
  if (trimmed.startsWith('0') && /[\ufffd\p{Cc}]/u.test(trimmed.slice(1, 6).replace(/\s/g, ''))) {
    return malformed(
      'The input is binary data that was read as text, which damages it. Pass the bytes, with no encoding.',
    );
  }
  if (/^-{3,5} ?BEGIN/.test(trimmed)) {
    return new KeyslotError(
      'MALFORMED',
      'The PEM is cut off in its first line. In a shell or .env file, put it in quotes.',
      { line: 1 },
    );
  }
  return unsupported(
    'The input is text with no key in it. Expected PEM ("-----BEGIN …"), a JWK, base64, hex, or the format of a loaded pack.',
  );
}

/** An error for binary data in a format that has a hint. */
export function recogniseForeign(
  { bytes, headers }: BinaryBlock,
  shape: Shape,
  loaded: readonly string[],
): KeyslotError | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, SIGNATURE_LENGTH));
  const body = bodyTags(bytes);
  const hint = FORMAT_HINTS.find((each) =>
    shape === 'x509'
      ? each.body?.test(body)
      : each.shape === shape || headers?.has(each.header ?? '') === true || each.content?.test(start),
  );
  return hint && hintError(hint, loaded);
}

/** An error for binary data that can be named. */
export function recogniseBinary(
  block: BinaryBlock,
  shape: Shape,
  loaded: readonly string[],
): KeyslotError | undefined {
  const { bytes, label } = block;
  const foreign = recogniseForeign(block, shape, loaded);
  if (foreign) return foreign;
  if (label !== undefined) {
    const isFamiliar = /^((\w+ )?P\w+ KEY|CERTIFICATE|CERTIFICATE REQUEST|X509 CRL)$/.test(label);
    if (isFamiliar)
      return malformed(
        `The block is labelled ${quote(label)}, but holds something else. If its line ends were written as \\n, check that the backslashes were not lost.`,
      );
    return unsupported(`No loaded pack reads PEM blocks labelled ${quote(label)}.`);
  }
  if (RAW_KEY_LENGTHS.includes(bytes.length)) {
    return unsupported(
      `These ${bytes.length} bytes could be a raw key, which does not say its algorithm. Name it, with rawKey(), --raw-private or --raw-public.`,
    );
  }
  if (!PEM_INSIDE.test(new TextDecoder().decode(bytes))) return undefined;
  return unsupported('This is binary data with PEM inside, such as an archive. Unpack it first.');
}

export function unreadableBinary(): KeyslotError {
  return unsupported(
    'The input is binary data, but no key, certificate, request or CRL that the loaded packs know.',
  );
}
