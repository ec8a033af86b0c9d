import {
  certificateOf,
  type Entry,
  type GenerateOptions,
  type Key,
  KeyslotError,
  Services,
} from '@keyslot/core';
import type { LoadedKeyslot } from '@keyslot/core/config';
import { type Certificate, type CertificateRequest, type Item, itemOf } from '@keyslot/x509';
import { tellChoice, tellChoiceOfKey } from './choices.js';
import { restrictionOf } from './collections.js';
import { usageError } from './exit.js';
import { explained } from './failure.js';
import type { FileName } from './files.js';
import { readInput } from './input.js';
import { ifReadable } from './issuers.js';
import type { GlobalFlags, Loaded } from './load.js';
import { displayName, isUri, refuseStoreUri, pinFilesOf } from './names.js';
import { fileOf, Passphrases } from './passphrase.js';
import { type GivenPin, pinFor } from './pin.js';
import { restorePin } from './pins-in-uris.js';
import { withoutProgress, withProgress } from './progress.js';
import { promptHidden } from './prompt.js';
import { proven } from './proof.js';
import { type RawFlags, readRawKey } from './raw-keys.js';
import { SIGNATURE_ADVICE, signatureIn, type SignatureSeen } from './signing/signers.js';
import { tell } from './terminal.js';

export interface SessionFlags extends GlobalFlags {
  passout?: string;
}

type ItemOfKind<Kind> = Extract<Item, { kind: Kind }>;

/** An item with its entry, in the shape that core's choices among certificates take. */
export interface Held<Kind> {
  entry: Entry;
  item: ItemOfKind<Kind>;
  der: Uint8Array;
  key: Key | undefined;
}

type Items<Kind> = [Held<Kind>, ...Held<Kind>[]];

function isKey(value: unknown): value is Key {
  return typeof (value as Partial<Key> | undefined)?.equals === 'function';
}

function inFile(
  file: string,
  { code, message, cause }: Pick<KeyslotError, 'code' | 'message' | 'cause'>,
): KeyslotError {
  return new KeyslotError(code, `${displayName(file)}: ${message}`, { cause });
}

const PASSIN_ADVICE = 'Add --passin env:NAME or --passin file:PATH, or run this on a terminal.';
const PIN_ADVICE =
  'Add --pin env:NAME or --pin file:PATH (without it, --passin serves), or run this on a terminal.';

/** The library's message names functions, and here a flag is what helps. */
function withFlagAdvice(entry: Entry, advice: string): Entry {
  if (entry.error?.code !== 'PASSPHRASE_REQUIRED') return entry;
  const problem = entry.lock ? `It is encrypted (${entry.format ?? ''}).` : entry.error.message;
  const message = `${problem} ${advice}`;
  return { ...entry, error: new KeyslotError('PASSPHRASE_REQUIRED', message) };
}

/** One run of the command: the instance that the config describes, and the files read with it. */
export class Session {
  readonly keys: LoadedKeyslot;
  readonly #current: { file: string };
  /** The config and the passphrase files, which the output must not replace. */
  readonly ownFiles: readonly FileName[];
  /** The files that were read for keys, and are signatures. */
  readonly signatures = new Map<string, SignatureSeen>();
  readonly passphrases = new Passphrases();
  readonly #passphrase: Uint8Array[] | undefined;
  readonly #pin: GivenPin;
  readonly #raw: RawFlags;
  #hasReadStandardInput = false;
  /** Those that have been read, and so used up if they are pipes. */
  readonly filesRead: string[];

  constructor({ keys, current }: Loaded, { passin = [], pin, passout, rawPrivate, rawPublic }: SessionFlags) {
    this.ownFiles = [
      ...(keys.configFiles ?? []),
      ...[...passin, pin, passout].flatMap((source) => fileOf(source ?? '') ?? []),
    ];
    this.filesRead = this.ownFiles.filter((file) => typeof file === 'string');
    this.keys = keys;
    this.#current = current;
    this.#passphrase =
      passin.length === 0 ? undefined : passin.flatMap((source) => this.passphrases.next(source, '--passin'));
    this.#pin = {
      pin: pin === undefined ? undefined : this.passphrases.next(pin, '--pin')[0],
      firstPassphrase: this.#passphrase?.[0],
      passphraseCount: passin.length,
    };
    this.#raw = { rawPrivate, rawPublic };
  }

  /** Every entry of a file or URI, decrypted if possible. One that cannot be read is one entry with the error. */
  async entries(file: string): Promise<Entry[]> {
    const entries = [];
    for (const stated of await this.statedEntries(file)) {
      const entry = await proven(stated);
      entries.push(entry !== stated && entry.error ? { ...entry, error: explained(entry.error) } : entry);
    }
    return entries;
  }

  /** `entries`, where a key held elsewhere is not asked to prove its public half. */
  async statedEntries(file: string): Promise<Entry[]> {
    this.#current.file = file;
    let entries: Entry[];
    try {
      entries = await (isUri(file) ? this.#open(file) : this.#read(await this.#bytes(file), file));
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      entries = [{ kind: 'unknown', error }];
    }
    const advice = isUri(file) ? PIN_ADVICE : PASSIN_ADVICE;
    return entries.map((entry) =>
      entry.error ? withFlagAdvice({ ...entry, error: explained(entry.error) }, advice) : entry,
    );
  }

  async key(file: string): Promise<Key> {
    return this.pick(file, await this.entries(file), (entries) => this.keys.readKey(entries));
  }

  /** A key that is to sign. Each signature is verified, which is proof enough of its public half. */
  async signingKey(file: string): Promise<Key> {
    return this.pick(file, await this.statedEntries(file), (entries) => this.keys.readKey(entries));
  }

  async generateIn(uri: string, algorithm: string, settings: GenerateOptions): Promise<Key> {
    this.#current.file = uri;
    const options = { ...settings, passphrase: pinFor(uri, this.#pin) };
    return this.keys.generateKeyIn(restorePin(uri), algorithm, options).catch((error: unknown) => {
      if (!(error instanceof KeyslotError) || error.code !== 'PASSPHRASE_REQUIRED') throw error;
      throw new KeyslotError(error.code, `${error.message} ${PIN_ADVICE}`);
    });
  }

  /** Chooses among a file's entries, and names the file in any error. If that gives one key of several, it says which. */
  pick<T>(file: string, entries: Entry[], choose: (entries: Entry[]) => T): T {
    try {
      const chosen = choose(entries);
      const [only, another] = [chosen].flat() as unknown[];
      if (isKey(only) && another === undefined) tellChoiceOfKey(this.keys, file, entries, only);
      return chosen;
    } catch (error) {
      throw error instanceof KeyslotError ? inFile(file, error) : error;
    }
  }

  /** The certificates, requests and CRLs of these kinds in a file, of which there must be one. */
  async items<Kind extends Item['kind']>(file: string, kinds: readonly Kind[]): Promise<Items<Kind>> {
    return this.itemsAmong(file, await this.statedEntries(file), kinds);
  }

  itemsAmong<Kind extends Item['kind']>(
    file: string,
    entries: readonly Entry[],
    kinds: readonly Kind[],
  ): Items<Kind> {
    const wanted = entries.filter(({ kind }) => kinds.includes(kind as Kind));
    const [first, ...others] = wanted.flatMap((entry) => {
      const item = itemOf(this.keys, entry) as ItemOfKind<Kind> | undefined;
      return item && entry.der ? { entry, item, der: entry.der, key: entry.key } : [];
    });
    const failure = (wanted.length > 0 ? wanted : entries).find(
      ({ error, der, symmetric }) => error && !der && !symmetric,
    )?.error;
    if (first && !failure) return [first, ...others];
    throw inFile(file, failure ?? { code: 'NOT_FOUND', message: `It holds no ${kinds.join(' or ')}.` });
  }

  /** The first request in a file. */
  async request(file: string): Promise<CertificateRequest> {
    const entries = await this.statedEntries(file);
    const [first, another] = this.itemsAmong(file, entries, ['request']);
    if (another) tellChoice(this.keys, file, entries, first.entry);
    return first.item;
  }

  /** The certificate of `key` in a file, to issue under. A CA's counts before any other of that key. */
  async issuer(key: Key, file: string): Promise<Certificate> {
    const entries = await this.statedEntries(file);
    const all = this.itemsAmong(file, entries, ['certificate']);
    const authorities = all.filter(({ item }) => ifReadable(() => item.ca));
    const own = certificateOf(key, authorities) ?? certificateOf(key, all);
    if (own && all.length > 1) tellChoice(this.keys, file, entries, own.entry);
    // The library warns of the marks of the certificate that it is given.
    const [mark] = entries.flatMap((entry) => (entry.key?.equals(key) && restrictionOf(entry)) || []);
    if (own && mark && !restrictionOf(own.entry))
      tell(`warning: Verifiers may refuse the issuer: its key is ${mark.text}.`);
    return (own ?? all[0]).item;
  }

  /** A file as it is. `flag` names it in an error. */
  async bytesOf(file: string, flag: string): Promise<Uint8Array> {
    refuseStoreUri(file, flag);
    this.#current.file = file;
    return this.#bytes(file).catch((error: unknown) => {
      throw error instanceof KeyslotError ? inFile(file, error) : error;
    });
  }

  /** Runs work whose warnings are about several files together. */
  about<T>(what: string, work: () => T): T {
    this.#current.file = what;
    return work();
  }

  takeStandardInput(): void {
    if (this.#hasReadStandardInput) throw usageError('Only one file can be "-".');
    this.#hasReadStandardInput = true;
  }

  #open(uri: string): Promise<Entry[]> {
    this.filesRead.push(...pinFilesOf(restorePin(uri)));
    return this.keys.open(restorePin(uri), { passphrase: pinFor(uri, this.#pin) });
  }

  /** With a raw key, other files are still read as usual, as the certificate that it is to match. */
  async #read(content: Uint8Array, file: string): Promise<Entry[]> {
    if ((this.#raw.rawPrivate ?? this.#raw.rawPublic) === undefined)
      return this.#withSignatureSeen(file, content, await this.#unlock(content, file));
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

  /** A signature is neither a key nor damaged, whatever reading it as a key gave. */
  #withSignatureSeen(file: string, content: Uint8Array, entries: Entry[]): Entry[] {
    const seen = signatureIn(this.keys, content, entries);
    if (!seen) return entries;
    this.signatures.set(file, seen);
    if (entries.some(({ inSignedMessage }) => inSignedMessage)) return entries;
    const message = `This is a signature (${seen.format}), not a key or certificate. ${SIGNATURE_ADVICE}`;
    return [
      { kind: 'unknown', inSignedMessage: true, error: new KeyslotError('UNSUPPORTED_FORMAT', message) },
    ];
  }

  #bytes(file: string): Promise<Uint8Array> {
    if (file === '-') this.takeStandardInput();
    this.filesRead.push(file);
    return readInput(file, this.keys.resolve(Services.limits));
  }
}
