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
import type { BinaryBlock, Block, JsonBlock } from '../text/block.js';
import type { Input } from '../text/input.js';
import { mangledError, wasRecoded } from '../text/mangled.js';
import type { Repair, Warning } from '../warnings.js';
import { type Miss, parseBinary } from './binary.js';
import type { DecodeContext } from './context.js';
import { diagnoseBinary } from './diagnosis.js';
import { failed } from './failed.js';
import { readJwk } from './jwk.js';
import { derOfObject } from './objects.js';
import { withoutStrayBytes } from './outline.js';
import { searchInput, searchTail, searchText } from './search.js';
import { isEntry, isKey, isList, type Source } from './source.js';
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
    return searchInput(input as Input | undefined, this);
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
      if (block.kind === 'json') return this.#readJson(block);
      if (block.kind === 'text') return searchText(block, this);
      return withTrustSettings(block, (bare) => this.#readBinary(bare));
    } catch (error) {
      return [failed(block, error)];
    } finally {
      this.#depth--;
      this.#attributes = outerAttributes;
    }
  }

  formats(): readonly Format[] {
    return this.#host.formats();
  }

  askFormats(block: Block, formats = this.formats()): Entry[] | undefined {
    for (const format of formats) {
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

  #readJson(block: JsonBlock): Entry[] {
    try {
      return this.askFormats(block) ?? [readJwk(block, this)];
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

  #readBinary(block: BinaryBlock): Entry[] {
    // Some formats would still parse, into another key.
    if (block.label === undefined && wasRecoded(block.bytes)) return [failed(block, mangledError())];
    const parsed = parseBinary(block, this);
    if (Array.isArray(parsed)) return parsed;
    return (
      this.#readBeforeStrayBytes(block, parsed) ?? [diagnoseBinary(block, parsed, this.registry.loadedPacks)]
    );
  }

  #readBeforeStrayBytes(block: BinaryBlock, { fields }: Miss): Entry[] | undefined {
    const bytes = fields === undefined ? withoutStrayBytes(block.bytes, this.services.limits) : undefined;
    const entries = bytes && this.#readBinary({ ...block, bytes });
    // Any bytes may start like DER by chance.
    if (!bytes || !entries || entries.every(({ kind }) => kind === 'unknown')) return undefined;
    this.repair('padding', 'stray bytes follow its end', block.line);
    return [...entries, ...searchTail(block.bytes.subarray(bytes.length), this)];
  }
}
