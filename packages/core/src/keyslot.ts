import { snapshot } from './bytes/snapshot.js';
import type { AlgorithmIdentifier } from './der/reader.js';
import { disarmIfPromise, KeyslotError, messageOf } from './errors.js';
import type { Entry } from './formats/entry.js';
import { exportKey } from './formats/export.js';
import { FORMATS } from './formats/format.js';
import { generateKey, type GenerateOptions } from './key/generate.js';
import { Key } from './key/key.js';
import { keyFromRaw, type RawKey } from './key/raw.js';
import { printSignature, signatureInfo } from './key/signature-info.js';
import { parametersOf } from './key/state.js';
import { missingPack } from './methods/hints.js';
import { unknownPolicyNames } from './methods/policy-names.js';
import { Registry } from './methods/registry.js';
import type { SignatureInfo } from './methods/signing.js';
import { assertCompatible, isPack, type Pack, type PackEntry, type PackHost } from './pack.js';
import type { RuntimeCryptoKey } from './platform/web-crypto.js';
import { derOfCryptoKey } from './reading/objects.js';
import { Reader, type ReaderHost, type Source } from './reading/reader.js';
import {
  checkReadOptions,
  type ReadKeyOptions,
  type ReadOptions,
  selectKey,
  selectParameters,
} from './reading/select.js';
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

/** A set of packs with its own registry, services and policy. Instances share nothing. */
export class Keyslot {
  readonly registry: Registry;
  /** The names of the loaded packs, in order. */
  readonly packs: readonly string[];
  readonly #injector = new Injector();
  readonly #host: ReaderHost;
  readonly #strict: boolean;
  #currentPack: string | undefined;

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
    this.registry = new Registry(injector, () => this.#currentPack);
    this.#strict = options.strict ?? false;
    this.#host = {
      registry: this.registry,
      services: injector.cached(() => {
        const services = resolveServices(injector);
        const [unknown] = unknownPolicyNames(this.registry, services);
        if (unknown) throw unknown.error;
        return services;
      }),
      formats: injector.cached(() => injector.all(FORMATS)),
      packs: () => this.packs,
      exportKey: (key, exportOptions) => exportKey(this.#host, key, exportOptions),
      warn: (warning) => onWarning?.(warning),
    };
    this.#provideAll(options);
    if (!Array.isArray(packs))
      throw new KeyslotError('CONFIG', 'packs must be a list, as in { packs: [rsa, ec] }.');
    this.packs = Object.freeze(
      (packs as readonly PackEntry[]).map((entry, index) => this.#load(entry, index)),
    );
    for (const { algorithm, pack } of this.registry.extensions()) {
      if (this.registry.findStr(algorithm)) continue;
      const advice = missingPack(this.registry, 'names', algorithm)?.message ?? 'Add a pack that has it.';
      throw new KeyslotError(
        'CONFIG',
        `${pack ?? ''} extends ${algorithm}, which no loaded pack has. ${advice}`,
        { pack },
      );
    }
    // Any other unknown name fails on first use, in case its method is still to be added.
    const slip = unknownPolicyNames(this.registry, resolveServices(injector)).find(({ isSlip }) => isSlip);
    if (slip) throw slip.error;
  }

  /** Every entry of the input, in order. One that cannot be read carries its error and hides no other. */
  read(input: Source, options: ReadOptions = NO_OPTIONS): Entry[] {
    return this.#reader(options).readInput(input);
  }

  /** The key in the input, whatever its format, or among entries already read. A private key wins over what stands beside it. */
  readKey(input: Source, options: ReadKeyOptions = NO_OPTIONS): Key {
    const reader = this.#reader(options, KEY_OPTIONS);
    return selectKey(reader.readInput(input), options, reader.repair);
  }

  /** `read`, for input that may be encrypted. */
  async unlock(
    input: Source,
    passphrase: Passphrase | undefined,
    options: ReadOptions = {},
  ): Promise<Entry[]> {
    return this.#reader(options).unlockInput(input, passphrase);
  }

  /** `readKey`, for input that may be encrypted. */
  async unlockKey(
    input: Source,
    passphrase: Passphrase | undefined,
    options: ReadKeyOptions = {},
  ): Promise<Key> {
    const reader = this.#reader(options, KEY_OPTIONS);
    const wanted = snapshot({ ...options });
    return selectKey(await reader.unlockInput(input, passphrase), wanted, reader.repair);
  }

  /** `readKey`, for a `CryptoKey` that is extractable. */
  async importKey(cryptoKey: RuntimeCryptoKey, options: ReadKeyOptions = {}): Promise<Key> {
    const wanted = snapshot(options);
    const der = await derOfCryptoKey(cryptoKey);
    try {
      return this.readKey(der, wanted);
    } finally {
      der.fill(0);
    }
  }

  /** The parameters in the input, or those of the key in it. `algorithm` says what unlabelled ones are. */
  readParameters(input: Source, options: ReadOptions & { algorithm?: string } = {}): Key {
    const reader = this.#reader(options, ['strict', 'algorithm']);
    const key = selectParameters(reader.readInput(input), options.algorithm, reader.repair);
    return key.type === 'parameters'
      ? key
      : new Key(this.#host, parametersOf(Key.stateOf(key), reader.services));
  }

  /** A key from its raw bytes, which do not say their algorithm. */
  rawKey(algorithm: string, raw: RawKey): Key {
    return keyFromRaw(this.#host, algorithm, raw);
  }

  /** A new private key. */
  async generateKey(algorithm: string, options: GenerateOptions = {}): Promise<Key> {
    return generateKey(this.#host, algorithm, options);
  }

  /** Describes a signature algorithm. An unknown one is described as not `valid`. */
  signatureInfo(algorithm: AlgorithmIdentifier): SignatureInfo {
    return signatureInfo(algorithm, this.registry, this.#host.services());
  }

  /** A signature as `openssl x509 -text` prints it. */
  printSignature(algorithm: AlgorithmIdentifier, signature: Uint8Array): string {
    return printSignature(algorithm, signature, this.registry, this.#host.services());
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

  #load(entry: PackEntry, index: number): string {
    const [pack, options = {}] = (Array.isArray(entry) ? entry : [entry]) as unknown[];
    if (!isPack(pack)) {
      const hint =
        typeof pack === 'string'
          ? 'Import it first, or use loadKeyslot to load packs by name.'
          : "Pass a pack's default export.";
      throw new KeyslotError('CONFIG', `packs[${index}] is not a pack. ${hint}`);
    }
    assertCompatible(pack);
    this.#currentPack = pack.name;
    try {
      this.#injector.atomically(() => {
        this.#register(pack, options);
      });
    } catch (error) {
      if (error instanceof KeyslotError && error.code === 'DUPLICATE_METHOD') throw error;
      const message = `The pack ${pack.name} (packs[${index}]) failed to register: ${messageOf(error)}`;
      throw new KeyslotError('CONFIG', message, { pack: pack.name, cause: error });
    } finally {
      this.#currentPack = undefined;
    }
    this.registry.loadedPacks.push(pack.name);
    return pack.name;
  }

  #register(pack: Pack, options: unknown): void {
    const host: PackHost = {
      registry: this.registry,
      addFormat: (format) => {
        this.provide(FORMATS, format);
      },
      provide: this.provide.bind(this),
      resolve: this.resolve.bind(this),
    };
    const result: unknown = (pack.register as (host: PackHost, options: unknown) => unknown)(host, options);
    if (!disarmIfPromise(result)) return;
    throw new KeyslotError('CONFIG', 'register must not be async. Do slow work inside the slots.');
  }
}

/** Makes an instance from packs that you have imported. It works on every runtime. */
export function createKeyslot(options: KeyslotOptions = {}): Keyslot {
  return new Keyslot(options);
}
