import { type Entry, type Key, KeyslotError, Services } from '@keyslot/core';
import type { LoadedKeyslot } from '@keyslot/core/config';
import { type Certificate, type Item, itemOf } from '@keyslot/x509';
import { usageError } from './exit.js';
import { explained } from './failure.js';
import type { FileName } from './files.js';
import { readInput } from './input.js';
import type { GlobalFlags, Loaded } from './load.js';
import { displayName, isUri } from './names.js';
import { fileOf, Passphrases } from './passphrase.js';
import { withoutProgress, withProgress } from './progress.js';
import { promptHidden } from './prompt.js';
import { type RawFlags, readRawKey } from './raw-keys.js';

export interface SessionFlags extends GlobalFlags {
  passout?: string;
}

type ItemOfKind<Kind> = Extract<Item, { kind: Kind }>;

function inFile(
  file: string,
  { code, message, cause }: Pick<KeyslotError, 'code' | 'message' | 'cause'>,
): KeyslotError {
  return new KeyslotError(code, `${displayName(file)}: ${message}`, { cause });
}

/** The library's message names functions, and here a flag is what helps. */
function withFlagAdvice(entry: Entry): Entry {
  if (entry.error?.code !== 'PASSPHRASE_REQUIRED') return entry;
  const problem = entry.lock ? `It is encrypted (${entry.format ?? ''}).` : entry.error.message;
  const message = `${problem} Add --passin env:NAME or --passin file:PATH, or run this on a terminal.`;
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
  readonly #raw: RawFlags;
  #hasReadStandardInput = false;

  constructor({ keys, current }: Loaded, { passin = [], passout, rawPrivate, rawPublic }: SessionFlags) {
    this.ownFiles = [
      ...(keys.configFiles ?? []),
      ...[...passin, passout].flatMap((source) => fileOf(source ?? '') ?? []),
    ];
    this.keys = keys;
    this.#current = current;
    this.#passphrase =
      passin.length === 0 ? undefined : passin.flatMap((source) => this.passphrases.next(source, '--passin'));
    this.#raw = { rawPrivate, rawPublic };
  }

  /** Every entry of a file or URI, decrypted if possible. One that cannot be read is one entry with the error. */
  async entries(file: string): Promise<Entry[]> {
    this.#current.file = file;
    let entries: Entry[];
    try {
      entries = await (!isUri(file)
        ? this.#read(await this.#bytes(file), file)
        : this.#open(file));
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      entries = [{ kind: 'unknown', error }];
    }
    return entries.map((entry) =>
      entry.error ? withFlagAdvice({ ...entry, error: explained(entry.error) }) : entry,
    );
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

  /** Only the first passphrase, as it was meant, since a wrong PIN may count towards locking a token. */
  #open(uri: string): Promise<Entry[]> {
    return this.keys.open(uri, {
      passphrase: this.#passphrase?.[0] ?? (() => promptHidden(`PIN for ${displayName(uri)}`)),
    });
  }

  /** With a raw key, other files are still read as usual, as the certificate that it is to match. */
  async #read(content: Uint8Array, file: string): Promise<Entry[]> {
    if ((this.#raw.rawPrivate ?? this.#raw.rawPublic) === undefined) return this.#unlock(content, file);
    try {
      const key = readRawKey(this.keys, content, this.#raw);
      return [{ kind: key.type, format: 'raw', key }];
    } catch (error) {
      const isUsage = error instanceof KeyslotError && /^(UNSUPPORTED|POLICY)/.test(error.code);
      const entries = isUsage ? [] : await this.#unlock(content, file);
      if (entries.some(({ kind }) => kind !== 'unknown')) return entries;
      throw error;
    }
  }

  async #unlock(content: Uint8Array, file: string): Promise<Entry[]> {
    let [passphrase, title]: [Uint8Array[] | undefined, string] = [this.#passphrase, 'Passphrase for'];
    const ask = async () => {
      const typed = await withoutProgress(() => promptHidden(`${title} ${displayName(file)}`));
      return (passphrase = typed && [typed]);
    };
    const entries = await withProgress(
      'Decrypting',
      () => this.keys.unlock(content, passphrase ?? ask),
      false,
    );
    // A store that opened may hold a key with a password of its own.
    if (
      this.#passphrase ||
      !passphrase ||
      !entries.some(({ lock }) => lock) ||
      !entries.some(({ der }) => der)
    )
      return entries;
    title = 'Passphrase for the key in';
    return withProgress('Decrypting', () => this.keys.unlock(entries, ask), false);
  }

  #bytes(file: string): Promise<Uint8Array> {
    if (file === '-' && this.#hasReadStandardInput) throw usageError('Only one file can be "-".');
    this.#hasReadStandardInput ||= file === '-';
    return readInput(file, this.keys.resolve(Services.limits));
  }
}
