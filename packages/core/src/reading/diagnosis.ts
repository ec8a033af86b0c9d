import { hasCode, KeyslotError, quote } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import type { BinaryBlock, Shape } from '../text/block.js';
import { FORMAT_HINTS, hintError, hintForBytes, hintForText } from '../text/format-hints.js';
import { mentionsJwk, syntaxError } from '../text/json.js';
import { holdsBinaryKey, startOf } from '../text/key-signs.js';
import { isDecodedBinary, mangledError, seemsConverted } from '../text/mangled.js';
import { findRemarks } from '../text/remarks.js';
import { masked } from '../text/spans.js';
import type { Miss } from './binary.js';
import { failed } from './failed.js';
import { bodyTags, kindOfShape } from './outline.js';

// Says what input is, once nothing could read it. It may be a secret of another kind, so it is never quoted.

const unsupported = (message: string) => new KeyslotError('UNSUPPORTED_FORMAT', message);
const malformed = (message: string) => new KeyslotError('MALFORMED', message, { offset: 0 });

const PEM_INSIDE = /-----BEGIN [A-Z\d ]{1,40}-----\r?\n[\w+/:-]{9}/;
const PATH =
  /^(?:(?:~|\.{1,2})?[/\\]|[A-Za-z]:[/\\]|file:)|\.(?:pem|key|der|crt|cer|csr|crl|pub|p8|pk8|p12|pfx|jwk|json|ppk)$|(?:^|[/\\])id_\w+$/i;
const RAW_KEY_LENGTHS = [32, 33, 48, 56, 57, 64, 65, 66, 97, 133];

/** An error for a PEM label that can be named, whatever is wrong with its block. */
export function recogniseLabel(label: string, loaded: readonly string[]): KeyslotError | undefined {
  const hint = FORMAT_HINTS.find((each) => each.label?.test(label));
  return hint && hintError(hint, loaded);
}

/** An error for a key that shares a file with data in another encoding, or with binary data. */
export function buriedKey(): KeyslotError {
  return unsupported(
    'Part of the input looks like a key, but is damaged or inside other data. Put a fresh copy in a file of its own.',
  );
}

/** The entry for text in which nothing was found. */
export function diagnoseText(text: string, loaded: readonly string[]): Entry {
  const entry = (error: KeyslotError, unrecognized?: boolean): Entry => ({
    kind: 'unknown',
    line: 1,
    error,
    unrecognized,
  });
  const trimmed = text.trim();
  const hint = hintForText(text);
  if (hint?.isNoKey) return entry(hintError(hint, loaded));
  if (trimmed === '')
    return {
      kind: 'unknown',
      error: malformed('The input is empty. Check where it comes from.'),
      unrecognized: true,
    };
  if (hint) {
    const message = 'Every key in the input is commented out. To use one, remove the # before it.';
    return entry(new KeyslotError('NOT_FOUND', message), true);
  }
  if (trimmed.length < 1024 && !trimmed.includes('\n') && PATH.test(trimmed))
    return entry(
      unsupported("The input looks like a file's path. Read the file, and pass its content."),
      true,
    );
  const startsLikeDer =
    trimmed.startsWith('0') && /[\ufffd\p{Cc}]/u.test(trimmed.slice(1, 6).replace(/\s/g, ''));
  if (startsLikeDer || isDecodedBinary(trimmed))
    return entry(
      mangledError(),
      !startsLikeDer &&
        !holdsBinaryKey(Uint8Array.from(text.slice(0, 4096), (character) => character.charCodeAt(0))),
    );
  if (mentionsJwk(text)) return entry(syntaxError(text, 1), true);
  if (/^-{3,5} ?BEGIN/.test(trimmed)) {
    const message = 'The PEM is cut off in its first line. In a shell or .env file, put it in quotes.';
    return entry(new KeyslotError('MALFORMED', message, { line: 1 }));
  }
  const message =
    'The input is text with no key in it. Expected PEM ("-----BEGIN …"), a JWK, base64, hex, or the format of a loaded pack.';
  return entry(unsupported(message), !masked(text, findRemarks(text)).includes('BEGIN'));
}

function recogniseForeign(
  block: BinaryBlock,
  shape: Shape,
  loaded: readonly string[],
): KeyslotError | undefined {
  const { bytes, headers, label = '' } = block;
  const body = bodyTags(bytes);
  const hint =
    shape === 'x509'
      ? FORMAT_HINTS.find((each) => each.body?.test(body))
      : (FORMAT_HINTS.find((each) => each.header && headers?.has(each.header)) ??
        hintForBytes(bytes) ??
        hintForText(startOf(bytes)) ??
        FORMAT_HINTS.find((each) => each.shape === shape));
  return recogniseLabel(label, loaded) ?? (hint && hintError(hint, loaded));
}

function recogniseUnknown({ bytes, label }: BinaryBlock): KeyslotError | undefined {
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
  if (PEM_INSIDE.test(new TextDecoder().decode(bytes)))
    return unsupported('This is binary data with PEM inside, such as an archive. Unpack it first.');
  return holdsBinaryKey(bytes.subarray(1)) ? buriedKey() : undefined;
}

/** The entry for binary data that could not be parsed. */
export function diagnoseBinary(block: BinaryBlock, miss: Miss, loaded: readonly string[]): Entry {
  const { shape, fault, fields } = miss;
  // A parser that knew the structure says best what is wrong with it.
  const isUnderstood = fault !== undefined && fields !== undefined && shape !== 'x509';
  const foreign = isUnderstood ? undefined : recogniseForeign(block, shape, loaded);
  if (foreign) return failed(block, foreign, shape === 'x509' ? 'unknown' : kindOfShape(shape));
  if (fault !== undefined) return failed(block, withConversionNamed(block, fault), kindOfShape(shape));
  const named = recogniseUnknown(block);
  if (named) return failed(block, named, kindOfShape(shape));
  const message =
    'The input is binary data, but no key, certificate, request or CRL that the loaded packs know.';
  return { ...failed(block, unsupported(message)), unrecognized: fields === 0 };
}

function withConversionNamed({ bytes, label }: BinaryBlock, fault: unknown): unknown {
  return label === undefined && hasCode(fault, 'MALFORMED') && seemsConverted(bytes) ? mangledError() : fault;
}
