import type { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import type { Format } from '../formats/format.js';
import type { TextBlock } from '../text/block.js';
import { findByteLists, findByteStrings, findHex, findHexGroups } from '../text/byte-lists.js';
import { findBase64 } from '../text/embedded.js';
import { type FormatHint, hintError, hintForText } from '../text/format-hints.js';
import { seemsToHoldJwk, syntaxError } from '../text/json.js';
import { lineCounter } from '../text/lines.js';
import { isDecodedBinary, mangledError } from '../text/mangled.js';
import { offFinder } from '../text/remarks.js';
import { masked, type Span } from '../text/spans.js';
import { plainText } from '../text/unwrap.js';
import { failed } from './failed.js';
import type { Layer } from './layer.js';

// The text that no format claimed.

const FINDERS = [
  [findByteStrings, 'bytes'],
  [findHex, 'hexadecimal'],
  [findHexGroups, 'hexadecimal'],
  [findByteLists, 'bytes'],
  [findBase64, 'base64'],
] as const;

interface Leftover {
  readonly entries: Entry[];
  /** Whether a format read it. */
  readonly isOwned: boolean;
  /** Whether all of it went into the entries. */
  readonly isUsedUp: boolean;
}

/** What the first of `formats` that knows the text makes of it. */
export function offerText(
  original: string,
  line: number,
  formats: readonly Format[],
  { context, repair }: Layer,
): Entry[] | undefined {
  const text = plainText(original, () => undefined);
  const block: TextBlock = { kind: 'text', text, line, ...(text !== original && { original }) };
  let entries;
  try {
    entries = context.askFormats(block, formats);
  } catch (error) {
    entries = [failed(block, error)];
  }
  if (entries && text !== original) plainText(original, repair);
  return entries;
}

/** The entries of the encoded values in a text, and the text without them. */
function readValues(text: string, firstLine: number, isCoreOnly: boolean, layer: Layer) {
  const found: (Span & { entries: Entry[]; encoding: string })[] = [];
  let rest = text;
  for (const [find, encoding] of FINDERS) {
    const before = found.length;
    find(rest, (bytes, span) => {
      const entries = layer.inner((inner) => inner.value(bytes, isCoreOnly));
      if (entries.length > 0) found.push({ ...span, entries, encoding });
      return entries.length > 0;
    });
    rest = masked(rest, found.slice(before));
  }
  const [lineAt, mayBeOff] = [lineCounter(text), offFinder(text, text)];
  const entries = found
    .sort((a, b) => a.start - b.start)
    .flatMap(({ start, end, entries: inside }) => {
      const line = firstLine - 1 + lineAt(start);
      const place = {
        embedded: true,
        ...(line > 1 && { line }),
        ...(mayBeOff({ start, end }) && { inComment: true }),
      };
      return inside.map((entry) => ({ ...entry, ...place }));
    });
  return { entries, rest, encoding: found[0]?.encoding };
}

/** A format that claims nothing may have read the same values. */
function without(entries: readonly Entry[], known: readonly Entry[]): Entry[] {
  const identity = ({ key }: Entry) => (key && key.type !== 'parameters' ? key.type + key.fingerprint() : '');
  const seen = new Set(entries.length > 0 ? known.map(identity) : []);
  return entries.filter((entry) => !seen.has(identity(entry)));
}

function foreignIn(text: string): FormatHint | undefined {
  const hint = hintForText(text);
  return hint?.isNoKey ? undefined : hint;
}

/** Says what is wrong with the last of the leftovers, if it still looks like a key. */
function errorFor(
  rest: string,
  line: number,
  isBrokenJson: boolean,
  loaded: readonly string[],
): KeyslotError | undefined {
  const hint = foreignIn(rest);
  if (hint) return hintError(hint, loaded);
  if (!isBrokenJson && seemsToHoldJwk(rest)) return syntaxError(rest, line);
  return rest.includes('\ufffd') && isDecodedBinary(rest) ? mangledError() : undefined;
}

/** `visible` is `text` with its comments blanked. */
export function readLeftover(
  text: string,
  visible: string,
  line: number,
  layer: Layer,
  isBrokenJson = false,
): Leftover {
  const { context } = layer;
  const owned = offerText(
    text,
    line,
    context.formats().filter((format) => !format.claim),
    layer,
  );
  // The base64 of a foreign format is no value of its own.
  const isForeign = !owned && foreignIn(visible) !== undefined;
  const { entries: values, rest, encoding } = readValues(visible, line, isForeign, layer);
  const entries = owned ? [...owned, ...without(values, owned)] : values;
  const isBare = !/[^\s~]/.test(rest);
  if (entries.length > (owned?.length ?? 0))
    layer.repair(
      'wrapping',
      isBare
        ? `it is bare ${encoding ?? ''}, with no BEGIN and END lines`
        : `it is ${encoding ?? ''} inside another file`,
    );
  const error = owned ? undefined : errorFor(rest, line, isBrokenJson, context.registry.loadedPacks);
  if (error) entries.push({ kind: 'unknown', line, error });
  return { entries, isOwned: owned !== undefined, isUsedUp: entries.length > 0 };
}
