import { asBytes } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { enforceLimit } from '../settings/limits.js';
import type { TextBlock } from '../text/block.js';
import { decodeText, isBinary, latin1, withoutDecodingTraces } from '../text/encoding.js';
import { hintForText } from '../text/format-hints.js';
import { type Input, unusableInput } from '../text/input.js';
import { holdsBinaryKey, holdsKeyText } from '../text/key-signs.js';
import { isDecodedBinary, mangledError } from '../text/mangled.js';
import { findRemarks } from '../text/remarks.js';
import { decodeBare, isQuoted, plainText, unwrapValue } from '../text/unwrap.js';
import type { Repair } from '../warnings.js';
import type { DecodeContext } from './context.js';
import { buriedKey, diagnoseText } from './diagnosis.js';
import { offerBinary, readFiles, readIfKey } from './joined-binary.js';
import { readLayout } from './layout-reader.js';
import { readJsonValue } from './json-values.js';
import { layOut } from './regions.js';
import type { Layer } from './layer.js';

// The way from input to entries. Each layer of quoting or base64 is searched as the input itself is.

// A layer costs a pass over the text, and nobody has more than a few.
const MOST_LAYERS = 6;
const LIKE_TEXT = /^[\s -~]{12}/;
// eslint-disable-next-line no-control-regex -- text has none of them
const CONTROL = /[\0-\x08]/;

const unknown = (error: KeyslotError): Entry => ({ kind: 'unknown', error });
const isFault = ({ error, lock }: Entry) => error !== undefined && !lock;

class Search implements Layer {
  readonly context: DecodeContext;
  readonly repair: Repair;
  readonly #depth: number;

  constructor(context: DecodeContext, repair = context.repair, depth = 0) {
    this.context = context;
    this.repair = repair;
    this.#depth = depth;
  }

  inner(search: (layer: Search) => Entry[]): Entry[] {
    const repairs = new Map<string, Parameters<Repair>>();
    const hold: Repair = (code, flaw) => void repairs.set(flaw, [code, flaw]);
    const entries = search(new Search(this.context, hold, this.#depth + 1));
    if (entries.length > 0) for (const repair of repairs.values()) this.repair(...repair);
    return entries;
  }

  quietly(): Search {
    return new Search(this.context, () => undefined, this.#depth);
  }

  text(given: string, skipsRemarks = true): Entry[] {
    if (this.#depth > MOST_LAYERS)
      return [
        unknown(
          new KeyslotError('LIMIT', `The input has more than ${MOST_LAYERS} layers of quoting or encoding.`),
        ),
      ];
    const { context, repair } = this;
    const text = given.startsWith('-----') ? given : withoutDecodingTraces(given, repair);
    const layout = layOut(text, context.formats(), context.services.limits, skipsRemarks);
    const isOneValue =
      layout.regions.length === 0
        ? !text.trim().includes('\n') || isQuoted(text)
        : layout.regions.every(({ kind }) => kind !== 'pem') && isQuoted(text);
    const unwrapped = isOneValue
      ? this.inner((layer) => {
          const value = unwrapValue(text, layer.repair);
          return value === text ? [] : layer.text(value, skipsRemarks);
        })
      : [];
    return unwrapped.length > 0 ? unwrapped : readLayout(text, layout, this);
  }

  value(bytes: Uint8Array, isCoreOnly = false): Entry[] {
    const entries = readIfKey(bytes, isCoreOnly, this);
    if (entries.length > 0) return entries;
    if (isText(bytes)) return this.#decoded(bytes, (text) => this.text(text));
    const holdsKey = holdsBinaryKey(bytes.subarray(1)) || /-----(?:BEGIN|END) /.test(latin1(bytes));
    return holdsKey && !isCoreOnly ? [unknown(buriedKey())] : [];
  }

  /** Bytes that the caller gave as a key, and so always an entry. */
  givenBytes(bytes: Uint8Array): Entry[] {
    if (this.#depth === 0 ? isBinary(bytes) : !isText(bytes)) return readFiles(new Uint8Array(bytes), this);
    return this.#decoded(bytes, (text) => this.givenText(text));
  }

  givenText(text: string): Entry[] {
    const entries = this.text(text);
    if (entries.length > 0) return entries.every(isFault) ? this.#asOneValue(text, entries) : entries;
    // A key in a comment is what was meant if there is no other, unless its format says that such a line is off.
    const remarked = findRemarks(text).length === 0 || hintForText(text) ? [] : this.text(text, false);
    // In one line with escapes, a comment at the start only seems to run over the blocks that follow it.
    const isEscaped = text.includes('\\n-----BEGIN') && !/\n.|(?<!\\n)-----BEGIN/.test(text);
    if (!remarked.every(isFault)) {
      if (isEscaped) return remarked;
      this.repair('surrounding-text', 'it is commented out');
      return remarked.map((entry) => ({ ...entry, inComment: true }));
    }
    const plain = plainText(withoutDecodingTraces(text, this.repair), this.repair);
    const value = unwrapValue(plain, this.repair);
    const bare = this.#depth < MOST_LAYERS ? decodeBare(value) : undefined;
    if (!bare) return [diagnoseText(value.trim() === '' ? plain : value, this.context.registry.loadedPacks)];
    this.repair('wrapping', `it is bare ${bare.encoding}, with no BEGIN and END lines`);
    return this.inner((layer) => layer.givenBytes(bare.bytes));
  }

  /** Base64 whose lines were wrapped twice looks like several values, each of them cut short. */
  #asOneValue(text: string, apart: Entry[]): Entry[] {
    const bare = decodeBare(text);
    const whole = bare ? this.inner((layer) => layer.value(bare.bytes)) : [];
    return whole.length > 0 && !whole.some(isFault) ? whole : apart;
  }

  /** Decoding hides whatever else the bytes hold: binary data, or text in another encoding. */
  #decoded(bytes: Uint8Array, search: (text: string) => Entry[]): Entry[] {
    const { text, encoding = '' } = decodeText(bytes);
    const isWide = /^utf-(16|32)/.test(encoding);
    const hasControls = CONTROL.test(text);
    const owned = hasControls && !isWide ? offerBinary(new Uint8Array(bytes), this.context) : undefined;
    if (owned) return owned;
    if (encoding === 'utf-8') this.repair('encoding', 'it has a byte-order mark');
    else if (encoding !== '')
      this.repair('encoding', `it is not UTF-8, and was taken for ${encoding.toUpperCase()}`);
    const entries = search(text);
    const hidesKey = isWide
      ? isDecodedBinary(text) || holdsBinaryKey(bytes) || holdsKeyText(misdecodedPart(text))
      : hasControls && (holdsBinaryKey(bytes) || /(?:[ -~]\0{1,3}){24}/.test(text));
    if (!hidesKey || entries.some((entry) => isFault(entry) && !entry.unrecognized)) return entries;
    return [
      ...entries.filter(({ unrecognized }) => !unrecognized),
      unknown(isWide && isDecodedBinary(text) ? mangledError() : buriedKey()),
    ];
  }
}

function isText(bytes: Uint8Array): boolean {
  if (isBinary(bytes)) return false;
  const { text, encoding } = decodeText(bytes.subarray(0, 4096));
  return LIKE_TEXT.test(text) || (encoding === undefined && !CONTROL.test(text));
}

/** The bytes behind the characters that are not Latin, which is how other text looks when it is taken for UTF-16. */
function misdecodedPart(text: string): Uint8Array {
  const foreign = text.replace(/[\0-\xff]+/g, '').replaceAll('\ufffd', '\u4141');
  return new Uint8Array(Uint16Array.from(foreign, (character) => character.charCodeAt(0)).buffer);
}

/** Every entry of what a caller gave. There is at least one. */
export function searchInput(input: Input | undefined, context: DecodeContext): Entry[] {
  const search = new Search(context);
  const data = typeof input === 'string' ? input : asBytes(input);
  if (data === undefined) {
    const entries = typeof input === 'object' ? readJsonValue(input, search) : [];
    if (entries.length === 0) throw unusableInput(input);
    return entries;
  }
  enforceLimit(context.services.limits, 'maxInputBytes', data.length, 'The size of the input');
  return typeof data === 'string' ? search.givenText(data) : search.givenBytes(data);
}

/** The entries of text that a format has unwrapped or left over, which may be none. */
export function searchText({ text, original = text, line = 1 }: TextBlock, context: DecodeContext): Entry[] {
  return new Search(context)
    .text(original)
    .map((entry) => ({ ...entry, line: line - 1 + (entry.line ?? 1) }));
}

/** The entries in what follows the end of some DER, which may be none. */
export function searchTail(bytes: Uint8Array, context: DecodeContext): Entry[] {
  const entries = new Search(context).inner((layer) => layer.value(bytes));
  return entries.length === 0 && (holdsKeyText(bytes) || holdsBinaryKey(bytes))
    ? [unknown(buriedKey())]
    : entries;
}
