import { decodeBase64 } from '../bytes/base64.js';
import { KeyslotError } from '../errors.js';
import { decodeText, isBinary } from '../text/encoding.js';

const BEGIN = /-----BEGIN ([ -,.-~]{1,64})-----/g;

/** The labels of the PEM blocks in a signature file. */
export function labelsIn(signature: Uint8Array): string[] {
  return isBinary(signature)
    ? []
    : Array.from(decodeText(signature).text.matchAll(BEGIN), ([, label = '']) => label);
}

/** Whether a PEM signature's file holds more than its block and the quotes around that. */
export function holdsMore(signature: Uint8Array): boolean {
  if (labelsIn(signature).length === 0) return false;
  const { text } = decodeText(signature);
  const [start, end] = [text.search(BEGIN), text.indexOf('-----END ')];
  const after = text.slice(end).replace(/^-----END [^-]*-----/, '');
  return end >= 0 && /\w\w/.test(text.slice(0, start) + ' ' + after);
}

/** The bytes of a signature that is binary, base64, or one PEM block with one of `labels`, however an editor has saved it. */
export function unarmour(signature: Uint8Array, labels: readonly string[]): Uint8Array {
  if (isBinary(signature)) return signature;
  const { text } = decodeText(signature);
  const [block, another] = [...text.matchAll(BEGIN)].filter(([, label = '']) => labels.includes(label));
  // One that has lost its BEGIN line still has its END line.
  const ends = labels.flatMap((each) => text.split(`-----END ${each}-----`).slice(1));
  if (another ?? ends.length > 1)
    throw new KeyslotError('AMBIGUOUS', 'The file holds several signatures. Verify each by itself.');
  const [label] = block ? [] : labelsIn(signature);
  if (label !== undefined)
    throw new KeyslotError(
      'MALFORMED',
      `The signature is labelled "${label}", and this format's is "${labels[0] ?? ''}".`,
    );
  const start = block ? block.index + block[0].length : 0;
  const end = block ? text.indexOf(`-----END ${block[1] ?? ''}-----`, start) : text.length;
  const bytes =
    end < 0
      ? undefined
      : decodeBase64(
          text
            .slice(start, end)
            .replace(/\\u002b/gi, '+')
            .replace(/[\s>]+|\\[rn]|\\(?=\/)/g, ''),
        );
  if (bytes) return bytes;
  throw new KeyslotError('MALFORMED', 'The signature is cut off, or is not base64. Get a fresh copy of it.');
}

/** The first bytes of a signature that is binary or bare base64, for telling its format. */
export function startOf(signature: Uint8Array): Uint8Array {
  const head = signature.subarray(0, 512);
  if (isBinary(signature)) return head;
  return decodeBase64(decodeText(head).text.replace(/\s/g, '').slice(0, 32)) ?? head;
}
