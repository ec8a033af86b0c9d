import { hasCode, KeyslotError } from '../errors.js';
import type { Entry, Lock } from '../formats/entry.js';
import type { Format } from '../formats/format.js';
import { admit } from '../key/admit.js';
import { Key, type KeyHost } from '../key/key.js';
import type { KeyAttributes, KeyState } from '../key/state.js';
import type { Registry } from '../methods/registry.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { enforceLimit } from '../settings/limits.js';
import type { BinaryBlock, Block, JsonBlock, Shape, TextBlock } from '../text/block.js';
import { cleanUp } from '../text/clean-up.js';
import type { Input } from '../text/input.js';
import type { Repair, Warning } from '../warnings.js';
import type { DecodeContext } from './context.js';
import { readItem, readPkcs8, readSpki } from './envelopes.js';
import { failed } from './failed.js';
import { readJwk } from './jwk.js';
import {
  recogniseBinary,
  recogniseForeign,
  recogniseLabel,
  recogniseText,
  unreadableBinary,
  unreadableText,
} from './near-misses.js';
import { derOfObject } from './objects.js';
import { kindOfShape, outline, shapeOf, withoutStrayBytes } from './outline.js';
import { isEntry, isKey, isList, type Source } from './source.js';
import { readTraditional } from './traditional.js';
import { withTrustSettings } from './trust-settings.js';
import { type Passphrase, unlockEntries, unverifiedWarning } from './unlock.js';

export interface ReaderHost extends KeyHost {
  formats(): readonly Format[];

  warn(warning: Warning): void;
}

/** One call's walk from input to entries. */
export class Reader implements DecodeContext {
  readonly registry: Registry;
  readonly services: Services;
  readonly expectedAlgorithm: string | undefined;
  parameters: KeyState | undefined;
  readonly #host: ReaderHost;
  readonly #strict: boolean;
  #reported: Set<string> | undefined;
  #attributes: KeyAttributes | undefined;
  #depth = 0;

  constructor(host: ReaderHost, strict: boolean, expectedAlgorithm?: string) {
    this.#host = host;
    this.#strict = strict;
    this.registry = host.registry;
    this.services = host.services();
    this.expectedAlgorithm = expectedAlgorithm;
  }

  readonly repair: Repair = (code, flaw, line) => {
    if (this.#strict) {
      const where = line === undefined ? '' : ` (line ${line})`;
      throw new KeyslotError(
        'MALFORMED',
        `Strict mode refuses the input${where}: ${flaw}. Mend it, or read it without strict.`,
        { line },
      );
    }
    if (this.#reported?.has(flaw)) return;
    (this.#reported ??= new Set()).add(flaw);
    this.#host.warn({ code, message: `Read the input although ${flaw}.`, line });
  };

  /** `readInput`, for a caller that has no passphrase to give. */
  readAll(input: Source): Entry[] {
    const entries = this.readInput(input);
    return Array.isArray(input) && input.every(isEntry) ? entries : this.#warnIfUnverified(entries);
  }

  readInput(input: Source): Entry[] {
    if (isKey(input)) return [this.#adopt({ kind: input.type, key: input })];
    if (isList(input))
      return input.flatMap((each) => (isEntry(each) ? this.#adopt(each) : this.readInput(each)));
    const der = derOfObject(input);
    if (der) return this.read({ kind: 'binary', bytes: der });
    const pieces = cleanUp(input as Input | undefined, this.services.limits, this.repair, (line) =>
      this.#host.formats().some((format) => format.ownsLine?.(line)),
    );
    const hasMoreThanText = pieces.some((piece) => piece.kind !== 'text');
    const entries: Entry[] = [];
    for (const piece of pieces) {
      const found =
        piece.kind === 'damaged' ? [failed(piece, this.#byLabel(piece) ?? piece.error)] : this.read(piece);
      for (const entry of found) entries.push(entry);
      enforceLimit(this.services.limits, 'maxEntries', entries.length, 'The number of entries');
      if (found.length > 0 || piece.kind !== 'text') continue;
      if (hasMoreThanText) this.repair('surrounding-text', 'there is other text around it', piece.line);
      else
        entries.push({
          ...failed(piece, unreadableText(piece)),
          unrecognized: !piece.text.includes('BEGIN'),
        });
    }
    if (pieces.length > 0) return entries;
    return [
      {
        kind: 'unknown',
        error: new KeyslotError('MALFORMED', 'The input is empty. Check where it comes from.', { offset: 0 }),
        unrecognized: true,
      },
    ];
  }

  /** A lock that another instance made opens into that instance's keys. */
  async unlockInput(input: Source, passphrase: Passphrase | undefined): Promise<Entry[]> {
    const entries = await unlockEntries(this.readInput(input), passphrase);
    return this.#warnIfUnverified(entries.map((entry) => this.#adopt(entry)));
  }

  read(block: Block, attributes?: KeyAttributes): Entry[] {
    const outerAttributes = this.#attributes;
    this.#attributes = attributes ?? outerAttributes;
    try {
      enforceLimit(this.services.limits, 'maxDepth', ++this.#depth, 'The nesting of containers');
      return block.kind === 'binary'
        ? withTrustSettings(block, (bare) => this.#readBinary(bare))
        : block.kind === 'text'
          ? this.#readText(block)
          : this.#readJson(block);
    } catch (error) {
      return [failed(block, error)];
    } finally {
      this.#depth--;
      this.#attributes = outerAttributes;
    }
  }

  locked(format: string, lock: Lock): Entry {
    const message = `The key is encrypted (${format}). Give its passphrase to unlockKey or unlock.`;
    return {
      kind: 'private',
      format,
      encrypted: true,
      error: new KeyslotError('PASSPHRASE_REQUIRED', message),
      lock,
    };
  }

  expectLabel({ label, line }: BinaryBlock, ...labels: string[]): void {
    if (label === undefined || labels.includes(label)) return;
    this.repair('label', `it is labelled "${label}" and its content is "${labels[0] ?? ''}"`, line);
  }

  makeKey(state: KeyState): Key {
    const flaw = state.method.get(Slots.mended)?.(state.data);
    if (flaw !== undefined) this.repair('fields', flaw);
    return new Key(
      this.#host,
      this.#attributes ? { ...state, attributes: { ...state.attributes, ...this.#attributes } } : state,
    );
  }

  #warnIfUnverified(entries: Entry[]): Entry[] {
    const warning = unverifiedWarning(entries);
    if (warning) this.#host.warn(warning);
    return entries;
  }

  /** Another instance's key is read again, so that this one's packs and policy apply. */
  #adopt(entry: Entry): Entry {
    const { key } = entry;
    if (!key) return entry;
    if (Key.belongsTo(key, this.#host)) return this.#underPolicy(entry, key);
    const { attributes, signer } = Key.stateOf(key);
    const [copy] = this.readInput(key.withoutMarks().export({ type: signer && 'spki' }));
    const adopted =
      copy?.key &&
      this.makeKey({ ...Key.stateOf(copy.key), attributes, signer: signer && { sign: signer.sign } });
    return { ...entry, key: adopted, error: copy?.error };
  }

  /** The policy may have been tightened since the key was read. */
  #underPolicy(entry: Entry, key: Key): Entry {
    try {
      admit(Key.stateOf(key), this.#host.services());
    } catch (error) {
      if (hasCode(error, 'POLICY')) return { ...entry, key: undefined, error };
    }
    return entry;
  }

  #askFormats(block: Block): Entry[] | undefined {
    for (const format of this.#host.formats()) {
      const entries = format.read?.(block, this);
      const label = block.kind === 'binary' ? block.label : undefined;
      if (entries)
        return entries.map((entry) => ({
          ...entry,
          label: entry.label ?? label,
          line: entry.line ?? block.line,
        }));
    }
    return undefined;
  }

  #byLabel({ label = '' }: { label?: string }): KeyslotError | undefined {
    return recogniseLabel(label, this.registry.loadedPacks);
  }

  #readJson(block: JsonBlock): Entry[] {
    try {
      return this.#askFormats(block) ?? [readJwk(block, this)];
    } catch (error) {
      const { kty, d, priv } = block.value;
      if (kty === 'oct' || kty === 'oct-HSM')
        return [{ ...failed(block, error, 'unknown'), symmetric: true }];
      return [
        failed(
          block,
          error,
          kty === undefined ? 'unknown' : (d ?? priv) === undefined ? 'public' : 'private',
        ),
      ];
    }
  }

  #readText(block: TextBlock): Entry[] {
    const entries = this.#askFormats(block);
    const error = entries ? undefined : recogniseText(block, this.registry.loadedPacks);
    return entries ?? (error ? [failed(block, error)] : []);
  }

  #readBinary(block: BinaryBlock): Entry[] {
    const isCiphertext = block.headers?.has('dek-info') ?? false;
    let [tags, der] = [[] as number[], block.bytes];
    try {
      if (!isCiphertext) ({ tags, der } = outline(block.bytes, this.services.limits));
    } catch (error) {
      return (
        this.#askFormats(block) ??
        this.#readBeforeStrayBytes(block) ?? [failed(block, this.#nameOf(block, 'other') ?? error)]
      );
    }
    const shape = shapeOf(tags);
    const converted = der === block.bytes ? block : { ...block, bytes: der };
    try {
      if (shape === 'spki') return [readSpki(converted, this)];
      if (shape === 'pkcs8') return [readPkcs8(converted, this)];
      // What was signed, and what is in a format of a pack's own, must stay as it arrived.
      if (shape === 'x509') return [readItem(block, this)];
      const entries = this.#askFormats({ ...(shape === 'other' ? block : converted), shape });
      if (entries) return entries;
      const entry = shape === 'other' && !isCiphertext ? readTraditional(converted, tags, this) : undefined;
      if (entry) return [entry];
      const named = this.#byLabel(block) ?? recogniseBinary(block, shape, this.registry.loadedPacks);
      if (named) throw named;
      return [{ ...failed(block, unreadableBinary()), unrecognized: tags.length === 0 }];
    } catch (error) {
      const named = shape === 'x509' ? this.#nameOf(block, shape) : undefined;
      return [named ? failed(block, named, 'unknown') : failed(block, error, kindOfShape(shape))];
    }
  }

  #nameOf(block: BinaryBlock, shape: Shape): KeyslotError | undefined {
    return this.#byLabel(block) ?? recogniseForeign(block, shape, this.registry.loadedPacks);
  }

  #readBeforeStrayBytes(block: BinaryBlock): Entry[] | undefined {
    const bytes = withoutStrayBytes(block.bytes, this.services.limits);
    const entries = bytes && this.#readBinary({ ...block, bytes });
    // Any bytes may start like DER by chance.
    if (!entries || entries.every(({ kind }) => kind === 'unknown')) return undefined;
    this.repair('padding', 'stray bytes follow its end', block.line);
    return entries;
  }
}
