import { type Entry, type Key, KeyslotError, type ReadKeyOptions, Services } from '@keyslot/core';
import type { LoadedKeyslot } from '@keyslot/core/config';
import { type Item, itemOf } from '@keyslot/x509';
import { loadKeyslot, SHIPPED_PACKS } from '../load.js';
import { usageError } from './exit.js';
import { readInput } from './files.js';
import { tell } from './terminal.js';

export interface SessionFlags {
  config?: string | false;
  strict?: boolean;
}

export function displayName(file: string): string {
  return file === '-' ? 'standard input' : file;
}

/** Names an entry: by its file, and in a bundle by its place too. */
export function entryName(file: string, index: number, count: number): string {
  return count === 1 ? displayName(file) : `${displayName(file)} [${index + 1}/${count}]`;
}

/** One run of the command: the instance that the config describes, and the files read with it. */
export class Session {
  readonly keys: LoadedKeyslot;
  readonly #current: { file: string };
  #hasReadStandardInput = false;

  private constructor(keys: LoadedKeyslot, current: { file: string }) {
    this.keys = keys;
    this.#current = current;
  }

  static async open({ config, strict }: SessionFlags): Promise<Session> {
    const current = { file: '' };
    const keys = await loadKeyslot({
      configFile: config,
      strict,
      onWarning({ message }) {
        tell(`warning: ${displayName(current.file)}: ${message}`);
      },
      onPack(name, configFile) {
        if (!Object.hasOwn(SHIPPED_PACKS, name))
          tell(`loading ${name}, a pack that Keyslot does not ship, as ${configFile} asks`);
      },
    });
    return new Session(keys, current);
  }

  /** Every entry of a file. A file that cannot be read is one entry with the error. */
  async entries(file: string): Promise<Entry[]> {
    try {
      return this.keys.read(await this.#bytes(file));
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      return [{ kind: 'unknown', error }];
    }
  }

  key(file: string, options: ReadKeyOptions = {}): Promise<Key> {
    return this.read(file, (input) => this.keys.readKey(input, options));
  }

  /** The certificates, requests and CRLs of these kinds in a file, of which there must be one. */
  async items<Kind extends Item['kind']>(
    file: string,
    kinds: readonly Kind[],
  ): Promise<[Extract<Item, { kind: Kind }>, ...Extract<Item, { kind: Kind }>[]]> {
    const entries = await this.entries(file);
    const isWanted = (kind: string) => kinds.includes(kind as Kind);
    const failure = entries.find(
      ({ kind, der, error }) =>
        error && !der && (isWanted(kind) || kind === 'unknown' || entries.length === 1),
    )?.error;
    const [first, ...others] = entries.flatMap(
      (entry) => (isWanted(entry.kind) && itemOf(this.keys, entry)) || [],
    ) as Extract<Item, { kind: Kind }>[];
    if (first && !failure) return [first, ...others];
    const { code, message } = failure ?? new KeyslotError('NOT_FOUND', `It holds no ${kinds.join(' or ')}.`);
    throw new KeyslotError(code, `${displayName(file)}: ${message}`);
  }

  /** Reads a file with `decode`, and names the file in any error. */
  async read<T>(file: string, decode: (input: Uint8Array) => T | Promise<T>): Promise<T> {
    try {
      return await decode(await this.#bytes(file));
    } catch (error) {
      throw error instanceof KeyslotError
        ? new KeyslotError(error.code, `${displayName(file)}: ${error.message}`)
        : error;
    }
  }

  #bytes(file: string): Promise<Uint8Array> {
    if (file === '-' && this.#hasReadStandardInput) throw usageError('Only one file can be "-".');
    this.#hasReadStandardInput ||= file === '-';
    this.#current.file = file;
    return readInput(file, this.keys.resolve(Services.limits));
  }
}
