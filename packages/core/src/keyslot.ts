import { snapshot } from './bytes/snapshot.js';
import type { AlgorithmIdentifier } from './der/reader.js';
import { KeyslotError } from './errors.js';
import type { Entry } from './formats/entry.js';
import { exportEntries, exportKey } from './formats/export.js';
import type { Exporter } from './formats/export-checks.js';
import { FORMATS, type Written } from './formats/format.js';
import { JWK_OPTIONS, jwkSet } from './formats/jwk-set.js';
import { CORE, listOutputs, type OutputInfo } from './formats/outputs.js';
import { audit, type AuditOptions, type Finding } from './key/audit.js';
import type { ExportFormats, ExportOptions } from './key/export-options.js';
import { externalKey, type ExternalKeyOptions } from './key/external.js';
import { generateKey, type GenerateOptions } from './key/generate.js';
import { Key } from './key/key.js';
import { keyFromRaw, type RawKey } from './key/raw.js';
import { printSignature, signatureInfo } from './key/signature-info.js';
import { type ExternalSign, parametersOf } from './key/state.js';
import { PackLoader } from './load-packs.js';
import { unknownPolicyNames } from './methods/policy-names.js';
import { Registry } from './methods/registry.js';
import type { SignatureInfo } from './methods/signing.js';
import type { PackEntry } from './pack.js';
import type { RuntimeCryptoKey } from './platform/web-crypto.js';
import { derOfCryptoKey } from './reading/objects.js';
import { Reader, type ReaderHost } from './reading/reader.js';
import type { Source } from './reading/source.js';
import {
  checkReadOptions,
  type ReadKeyOptions,
  type ReadOptions,
  selectKey,
  selectParameters,
} from './reading/select.js';
import { isStoreUri, openStore, type Store, storeFor, STORES } from './reading/stores.js';
import type { Passphrase } from './reading/unlock.js';
import { Injector, type Token } from './services/injector.js';
import {
  provideDefaults,
  resolveServices,
  type ServiceEntry,
  Services,
  validated,
} from './services/services.js';
import type { Limits } from './settings/limits.js';
import type { Policy } from './settings/policy.js';
import { checkOptions, toLimits, toPolicy } from './settings/validate.js';
import { SIGNATURE_FORMATS } from './signing/format.js';
import { run, runNow } from './toolkit/tasks.js';
import type { Warning } from './warnings.js';

const NO_OPTIONS = Object.freeze({});
const KEY_OPTIONS = ['strict', 'algorithms', 'type'];

/** Options of `createKeyslot`. */
export interface KeyslotOptions {
  /** The algorithms and formats to load, in order. */
  packs?: readonly PackEntry[];
  policy?: Partial<Policy>;
  limits?: Partial<Limits>;
  /** The application's own services, which are there when the packs register. A `Map` will do. */
  services?: Iterable<ServiceEntry>;
  /** Hears of each repair made to input, and each doubt about what is written. Without it, they are silent. */
  onWarning?: (warning: Warning) => void;
  /** Refuse input that needs any repair. */
  strict?: boolean;
}

/** Options of `open` and `openKey`. */
export interface OpenOptions {
  /** The PIN, or a function that is called only if one is needed. */
  passphrase?: Passphrase;
}

/** A set of packs with its own registry, services and policy. Instances share nothing. */
export class Keyslot {
  readonly registry: Registry;
  /** The names of the loaded packs, in order. */
  readonly packs: readonly string[];
  readonly #injector = new Injector();
  readonly #host: ReaderHost & Exporter;
  readonly #strict: boolean;

  /** @internal */
  constructor(options: KeyslotOptions) {
    checkOptions(
      options,
      ['packs', 'policy', 'limits', 'services', 'onWarning', 'strict'],
      'the options of createKeyslot',
    );
    const { packs = [], onWarning } = options;
    const injector = this.#injector;
    provideDefaults(injector, toLimits(options.limits), toPolicy(options.policy));
    const loader = new PackLoader(injector, this);
    // Core's own comes last, so that a pack may take its name.
    const formats = () => [
      ...injector
        .all(FORMATS)
        .toSorted((a, b) => Number(a.format.isFallback ?? 0) - Number(b.format.isFallback ?? 0)),
      { format: jwkSet, pack: CORE },
    ];
    this.registry = new Registry(injector, () => loader.current);
    this.#strict = options.strict ?? false;
    this.#host = {
      registry: this.registry,
      services: injector.cached(() => {
        const services = resolveServices(injector);
        const [unknown] = unknownPolicyNames(this.registry, services);
        if (unknown) throw unknown.error;
        return services;
      }),
      formats: injector.cached(() => formats().map(({ format }) => format)),
      outputs: injector.cached(() => listOutputs(this.registry, formats())),
      exportKey: (key, exportOptions) => exportKey(this.#host, key, exportOptions),
      warn: (warning) => onWarning?.(warning),
      advice() {
        const names = injector
          .all(SIGNATURE_FORMATS)
          .flatMap(({ format }) => (format.hashesFirst ? format.name : []));
        return `For a longer file, use a detached signature in a format that hashes first: ${names.join(' or ') || 'none is loaded'}. `;
      },
    };
    this.#provideAll(options);
    loader.loadAll(packs, this.registry);
    this.registry.addOptions(JWK_OPTIONS);
    this.packs = Object.freeze([...this.registry.loadedPacks]);
    // Any other unknown name fails on first use, in case its method is still to be added.
    const slip = unknownPolicyNames(this.registry, resolveServices(injector)).find(({ isSlip }) => isSlip);
    if (slip) throw slip.error;
  }

  /** Every entry of the input, in order. One that cannot be read carries its error and hides no other. */
  read(input: Source, options: ReadOptions = NO_OPTIONS): Entry[] {
    return this.#reader(options).readAll(input);
  }

  /** The key in the input, whatever its format, or among entries already read. A private key wins over what stands beside it. */
  readKey(input: Source, options: ReadKeyOptions = NO_OPTIONS): Key {
    const reader = this.#reader(options, KEY_OPTIONS);
    return selectKey(reader.readAll(input), options, reader.repair);
  }

  /** `read`, for input that may be encrypted. */
  async unlock(
    input: Source,
    passphrase: Passphrase | undefined,
    options: ReadOptions = {},
  ): Promise<Entry[]> {
    return await KeyslotError.traced(() => this.#reader(options).unlockInput(input, passphrase));
  }

  /** `readKey`, for input that may be encrypted. */
  async unlockKey(
    input: Source,
    passphrase: Passphrase | undefined,
    options: ReadKeyOptions = {},
  ): Promise<Key> {
    return await KeyslotError.traced(async () => {
      const reader = this.#reader(options, KEY_OPTIONS);
      const wanted = snapshot({ ...options });
      return selectKey(await reader.unlockInput(input, passphrase), wanted, reader.repair);
    });
  }

  /** `readKey`, for a `CryptoKey` that is extractable. */
  async importKey(cryptoKey: RuntimeCryptoKey, options: ReadKeyOptions = {}): Promise<Key> {
    return await KeyslotError.traced(async () => {
      const wanted = snapshot(options);
      const der = await derOfCryptoKey(cryptoKey);
      try {
        return this.readKey(der, wanted);
      } finally {
        der.fill(0);
      }
    });
  }

  /** The parameters in the input, or those of the key in it. `algorithm` says what unlabelled ones are. */
  readParameters(input: Source, options: ReadOptions & { algorithm?: string } = {}): Key {
    const reader = this.#reader(options, ['strict', 'algorithm']);
    const key = selectParameters(reader.readInput(input), options.algorithm, reader.repair);
    return key.type === 'parameters'
      ? key
      : new Key(this.#host, parametersOf(Key.stateOf(key), reader.services));
  }

  /** Everything that a URI names, in a store that a pack has added. Nothing else takes text for a URI. */
  async open(uri: string, options: OpenOptions = {}): Promise<Entry[]> {
    return await KeyslotError.traced(() => {
      checkOptions(options, ['passphrase'], 'the options of open', 'INVALID_ARGUMENT');
      return this.#openIn(this.#storeFor(uri), uri, options.passphrase);
    });
  }

  /** The one key that a URI names, chosen as `readKey` chooses. */
  async openKey(uri: string, options: OpenOptions & ReadKeyOptions = {}): Promise<Key> {
    return await KeyslotError.traced(async () => {
      checkReadOptions(options, [...KEY_OPTIONS, 'passphrase']);
      const { passphrase, ...wanted } = options;
      const asked = snapshot(wanted);
      const entries = await this.open(uri, { passphrase });
      let chosen: Key | undefined;
      try {
        return (chosen = this.readKey(entries, asked));
      } finally {
        // Nobody else can free the others, and each may hold a session open.
        for (const { key } of entries) if (key?.external && key !== chosen) key.free();
      }
    });
  }

  /** The URI schemes that `open` takes. */
  stores(): { scheme: string; help: string | undefined; pack: string }[] {
    return this.#injector
      .all(STORES)
      .map(({ store, pack }) => ({ scheme: store.scheme.toLowerCase(), help: store.help, pack }));
  }

  /** Whether text starts with the scheme of a store that is loaded, or that Keyslot has a pack for. Never take it for a file name. */
  isStoreUri(text: string): boolean {
    return isStoreUri(text, this.stores());
  }

  /** A private key that is held elsewhere, as in a KMS, and signs through `sign`. Each answer is verified. */
  externalKey(publicKey: Source, sign: ExternalSign, options: ExternalKeyOptions = {}): Key {
    return externalKey(this.#host, this.readKey(publicKey), sign, options);
  }

  /** Checks each key, and then the keys against each other, as for shared primes. If all are sound, the list is empty. */
  audit(keys: readonly Key[], options: AuditOptions = {}): Finding[] {
    checkOptions(options, ['onProgress'], 'the options of audit', 'INVALID_ARGUMENT');
    if (![keys].every(Array.isArray))
      throw new KeyslotError('INVALID_ARGUMENT', 'audit takes a list of keys.');
    return audit(
      keys,
      (key) => (key.type === 'parameters' ? this.readParameters(key) : this.readKey(key)),
      options,
    );
  }

  /** Writes several keys and certificates into one file, such as a JWK Set. */
  exportAll<Name extends keyof ExportFormats>(
    input: Source,
    options: ExportOptions & { format: Name },
  ): ExportFormats[Name];
  exportAll(input: Source, options: ExportOptions): Written;
  exportAll(input: Source, options: ExportOptions): unknown {
    return runNow(exportEntries(this.#host, this.read(input), options));
  }

  /** `exportAll`, without stalling the thread while a passphrase is stretched. */
  exportAllAsync<Name extends keyof ExportFormats>(
    input: Source,
    options: ExportOptions & { format: Name },
  ): Promise<ExportFormats[Name]>;
  exportAllAsync(input: Source, options: ExportOptions): Promise<Written>;
  async exportAllAsync(input: Source, options: ExportOptions): Promise<unknown> {
    return await KeyslotError.traced(() =>
      run(exportEntries(this.#host, this.read(input), snapshot(options))),
    );
  }

  /** Everything that the loaded packs say they can write. */
  outputs(): OutputInfo[] {
    return [...this.#host.outputs()];
  }

  /** A key from its raw bytes, which do not say their algorithm. */
  rawKey(algorithm: string, raw: RawKey): Key {
    return keyFromRaw(this.#host, algorithm, raw, this.#reader(NO_OPTIONS).repair);
  }

  /** A new private key. */
  async generateKey(algorithm: string, options: GenerateOptions = {}): Promise<Key> {
    return await KeyslotError.traced(() => generateKey(this.#host, algorithm, options));
  }

  /** A new private key that is made in a store, such as an HSM, at the place that the URI names. */
  async generateKeyIn(
    uri: string,
    algorithm: string,
    options: GenerateOptions & OpenOptions = {},
  ): Promise<Key> {
    return await KeyslotError.traced(async () => {
      const store = this.#storeFor(uri);
      const generate = store.generate?.bind(store);
      if (!generate)
        throw new KeyslotError('UNSUPPORTED_OPERATION', `The "${store.scheme}:" store cannot make keys.`);
      const { passphrase, ...settings } = options;
      // A throwaway key puts the settings through the algorithm's own defaults and checks, and the policy.
      const sample = await this.generateKey(algorithm, settings);
      const like = sample.publicKey();
      sample.free();
      const open: Store['open'] = async (_, context) => [await generate(uri, like, context)];
      return this.readKey(await this.#openIn({ scheme: store.scheme, open }, uri, passphrase));
    });
  }

  /** Describes a signature algorithm. An unknown one is described as not `valid`. */
  signatureInfo(algorithm: AlgorithmIdentifier): SignatureInfo {
    return signatureInfo(algorithm, this.registry, this.#host.services());
  }

  /** A signature as `openssl x509 -text` prints it. */
  printSignature(algorithm: AlgorithmIdentifier, signature: Uint8Array): string {
    return printSignature(algorithm, signature, this.registry, this.#host.services());
  }

  /** @internal */
  addedSignatureFormats(): unknown[] {
    return this.#injector.all(SIGNATURE_FORMATS);
  }

  /** @internal */
  streamSettings(): { services: Services; advice: string } {
    return { services: this.#host.services(), advice: this.#host.advice() };
  }

  /** Tells `onWarning`. It is for packages that build on an instance. */
  warn(warning: Warning): void {
    this.#host.warn(warning);
  }

  /** Adds or replaces a service, for every later call. */
  provide<T>(token: Token<T>, service: T): void {
    this.#injector.add(token, validated(token, service));
  }

  /** The current value of a service. */
  resolve<T>(token: Token<T>): T {
    return this.#injector.resolve(token);
  }

  #storeFor(uri: string): Store {
    return storeFor(
      uri,
      this.#injector.all(STORES).map((added) => added.store),
    );
  }

  #openIn(store: Store, uri: string, passphrase: Passphrase | undefined): Promise<Entry[]> {
    return openStore(store, uri, passphrase, {
      services: this.#host.services(),
      read: (input) => this.read(input),
      externalKey: this.externalKey.bind(this),
    });
  }

  #reader(options: ReadKeyOptions & { algorithm?: string }, known: readonly string[] = ['strict']): Reader {
    if (options !== NO_OPTIONS) checkReadOptions(options, known);
    return new Reader(this.#host, options.strict ?? this.#strict, options.algorithm);
  }

  #provideAll({ services = [], policy, limits }: KeyslotOptions): void {
    const entries = Symbol.iterator in Object(services) ? [...services] : [undefined];
    for (const entry of entries) {
      const [token, service] = Array.isArray(entry) ? (entry as ServiceEntry) : [];
      if (typeof token?.id !== 'symbol')
        throw new KeyslotError(
          'CONFIG',
          'services must be a list of [token, service], as in [[Services.random, random]].',
        );
      if (token.id === Services.policy.id ? policy : token.id === Services.limits.id && limits)
        throw new KeyslotError(
          'CONFIG',
          'A service would replace the policy or limits that are also set. Give only one.',
        );
      this.provide(token, service);
    }
  }
}

/** Makes an instance from packs that you have imported. It works on every runtime. */
export function createKeyslot(options: KeyslotOptions = {}): Keyslot {
  return new Keyslot(options);
}
