import { type Entry, type Key, KeyslotError, type Passphrase, Services } from '@keyslot/core';
import { type LoadedKeyslot, loadKeyslot } from '@keyslot/core/config';
import { type Certificate, type Item, itemOf } from '@keyslot/x509';
import { SHIPPED_PACKS } from '../all-packs.js';
import { usageError } from './exit.js';
import type { FileName } from './files.js';
import { readInput } from './input.js';
import { fileOf, Passphrases } from './passphrase.js';
import { withProgress } from './progress.js';
import { promptHidden } from './prompt.js';
import { tell } from './terminal.js';

export interface SessionFlags {
  config?: string | false;
  strict?: boolean;
  passin?: string;
  passout?: string;
}

type ItemOfKind<Kind> = Extract<Item, { kind: Kind }>;

export function displayName(file: string): string {
  return file === '-' ? 'standard input' : file;
}

/** Names an entry: by its file, and in a bundle by its place too. */
export function entryName(file: string, index: number, count: number): string {
  return count === 1 ? displayName(file) : `${displayName(file)} [${index + 1}/${count}]`;
}

function inFile(file: string, { code, message }: Pick<KeyslotError, 'code' | 'message'>): KeyslotError {
  return new KeyslotError(code, `${displayName(file)}: ${message}`);
}

/** The library's message names functions, and here a flag is what helps. */
function withFlagAdvice(entry: Entry): Entry {
  if (entry.error?.code !== 'PASSPHRASE_REQUIRED') return entry;
  const message = `It is encrypted (${entry.format ?? ''}). Add --passin env:NAME or --passin file:PATH, or run this on a terminal.`;
  return { ...entry, error: new KeyslotError('PASSPHRASE_REQUIRED', message) };
}

/** One run of the command: the instance that the config describes, and the files read with it. */
export class Session {
  readonly keys: LoadedKeyslot;
  readonly #current: { file: string };
  /** The config and the passphrase files, which the output must not replace. */
  readonly ownFiles: readonly FileName[];
  readonly passphrases = new Passphrases();
  readonly #passphrase: Uint8Array[] | undefined;
  #hasReadStandardInput = false;

  private constructor(keys: LoadedKeyslot, current: { file: string }, { passin, passout }: SessionFlags) {
    this.ownFiles = [
      ...(keys.configFiles ?? []),
      ...[passin, passout].flatMap((source) => fileOf(source ?? '') ?? []),
    ];
    this.keys = keys;
    this.#current = current;
    this.#passphrase = passin === undefined ? undefined : this.passphrases.next(passin, '--passin');
  }

  static async open(flags: SessionFlags): Promise<Session> {
    const { config, strict } = flags;
    const current = { file: '' };
    const keys = await loadKeyslot({
      bundledPacks: SHIPPED_PACKS,
      configFile: config,
      strict,
      onWarning({ code, message }) {
        const isAboutOutput = code === 'issuance' || code === 'ignored';
        tell(`warning: ${isAboutOutput ? '' : `${displayName(current.file)}: `}${message}`);
      },
      onPack(name, configFile) {
        if (!Object.hasOwn(SHIPPED_PACKS, name))
          tell(`loading ${name}, a pack that Keyslot does not ship, as ${configFile} asks`);
      },
    });
    return new Session(keys, current, flags);
  }

  /** Every entry of a file, decrypted if possible. A file that cannot be read is one entry with the error. */
  async entries(file: string): Promise<Entry[]> {
    try {
      return await this.#unlock(this.keys.read(await this.#bytes(file)), file);
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      return [{ kind: 'unknown', error }];
    }
  }

  async key(file: string): Promise<Key> {
    return this.pick(file, await this.entries(file), (entries) => this.keys.readKey(entries));
  }

  /** Chooses among a file's entries, and names the file in any error. */
  pick<T>(file: string, entries: Entry[], choose: (entries: Entry[]) => T): T {
    try {
      return choose(entries);
    } catch (error) {
      throw error instanceof KeyslotError ? inFile(file, error) : error;
    }
  }

  /** The certificates, requests and CRLs of these kinds in a file, of which there must be one. */
  async items<Kind extends Item['kind']>(
    file: string,
    kinds: readonly Kind[],
  ): Promise<[ItemOfKind<Kind>, ...ItemOfKind<Kind>[]]> {
    const entries = await this.entries(file);
    const wanted = entries.filter(({ kind }) => kinds.includes(kind as Kind));
    const [first, ...others] = wanted.flatMap(
      (entry) => itemOf(this.keys, entry) ?? [],
    ) as ItemOfKind<Kind>[];
    const failure = (wanted.length > 0 ? wanted : entries).find(
      ({ error, der, symmetric }) => error && !der && !symmetric,
    )?.error;
    if (first && !failure) return [first, ...others];
    throw inFile(file, failure ?? { code: 'NOT_FOUND', message: `It holds no ${kinds.join(' or ')}.` });
  }

  /** The certificate of `key` in a file. Of several, as after a renewal, the one that lasts longest. */
  async certificateOf(key: Key, file: string): Promise<Certificate> {
    const certificates = await this.items(file, ['certificate']);
    const own = certificates.filter((certificate) => {
      try {
        return certificate.publicKey.equals(key);
      } catch {
        return false;
      }
    });
    return own.sort((a, b) => Number(b.notAfter) - Number(a.notAfter))[0] ?? certificates[0];
  }

  async #unlock(entries: Entry[], file: string): Promise<Entry[]> {
    const unlock = async (found: Entry[], passphrase: Passphrase | undefined) =>
      found.some(({ lock }) => lock)
        ? withProgress('Decrypting', () => this.keys.unlock(found, passphrase))
        : found;
    const tried = await unlock(entries, this.#passphrase);
    if (!tried.some(({ error }) => error?.code === 'PASSPHRASE_REQUIRED')) return tried;
    const typed = await promptHidden(`Passphrase for ${displayName(file)}`);
    return typed === undefined ? tried.map(withFlagAdvice) : unlock(tried, typed);
  }

  #bytes(file: string): Promise<Uint8Array> {
    if (file === '-' && this.#hasReadStandardInput) throw usageError('Only one file can be "-".');
    this.#hasReadStandardInput ||= file === '-';
    this.#current.file = file;
    return readInput(file, this.keys.resolve(Services.limits));
  }
}
