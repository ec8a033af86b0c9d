import { disarmIfPromise, KeyslotError, messageOf, quote } from './errors.js';
import { type Format, FORMATS } from './formats/format.js';
import { missingPack } from './methods/hints.js';
import type { Registry } from './methods/registry.js';
import { assertCompatible, type HostKeys, isPack, type Pack, type PackEntry, type PackHost } from './pack.js';
import { schemeOf, type Store, STORES } from './reading/stores.js';
import type { Injector } from './services/injector.js';
import { validated } from './services/services.js';
import { SIGNATURE_FORMATS } from './signing/format.js';

/** A refused half must not be reported as if it were the whole key. */
function aboutPart<T>(make: () => T): T {
  try {
    return make();
  } catch (error) {
    throw error instanceof KeyslotError && error.refusedKey
      ? new KeyslotError(error.code, error.message)
      : error;
  }
}

const keysForParts = (keys: HostKeys): HostKeys => ({
  readKey: (input, options) => aboutPart(() => keys.readKey(input, options)),
  rawKey: (algorithm, raw) => aboutPart(() => keys.rawKey(algorithm, raw)),
  generateKey: (algorithm, options) => keys.generateKey(algorithm, options),
});

/** Registers an instance's packs, one after another. */
export class PackLoader {
  /** The name of the pack that is registering. */
  current: string | undefined;
  readonly #injector: Injector;
  readonly #keys: HostKeys;

  constructor(injector: Injector, keys: HostKeys) {
    this.#keys = keysForParts(keys);
    this.#injector = injector;
  }

  loadAll(packs: unknown, registry: Registry): void {
    if (!Array.isArray(packs))
      throw new KeyslotError('CONFIG', 'packs must be a list, as in { packs: [rsa, ec] }.');
    for (const [index, entry] of (packs as PackEntry[]).entries())
      registry.loadedPacks.push(this.#load(entry, index, registry));
    for (const { algorithm, pack } of registry.extensions()) {
      if (registry.findStr(algorithm)) continue;
      const advice = missingPack(registry, 'names', algorithm)?.message ?? 'Add a pack that has it.';
      throw new KeyslotError(
        'CONFIG',
        `${pack ?? ''} extends ${algorithm}, which no loaded pack has. ${advice}`,
        { pack },
      );
    }
  }

  #load(entry: PackEntry, index: number, registry: Registry): string {
    const [pack, options = {}] = (Array.isArray(entry) ? entry : [entry]) as unknown[];
    if (!isPack(pack)) {
      const hint =
        typeof pack === 'string'
          ? 'Import it first, or use loadKeyslot to load packs by name.'
          : "Pass a pack's default export.";
      throw new KeyslotError('CONFIG', `packs[${index}] is not a pack. ${hint}`);
    }
    assertCompatible(pack);
    this.current = pack.name;
    try {
      this.#injector.atomically(() => {
        this.#register(pack, options, registry);
      });
    } catch (error) {
      if (error instanceof KeyslotError && error.code === 'DUPLICATE_METHOD') throw error;
      const message = `The pack ${pack.name} (packs[${index}]) failed to register: ${messageOf(error)}`;
      throw new KeyslotError('CONFIG', message, { pack: pack.name, cause: error });
    } finally {
      this.current = undefined;
    }
    return pack.name;
  }

  #register(pack: Pack, options: unknown, registry: Registry): void {
    const injector = this.#injector;
    const host: PackHost = {
      registry,
      keys: this.#keys,
      addFormat: (format) => {
        this.#addFormat(format, pack.name, registry);
      },
      addSignatureFormat(format) {
        const taken = ['raw', ...injector.all(SIGNATURE_FORMATS).map((each) => each.format.name)];
        if (taken.includes(format.name))
          throw new KeyslotError(
            'DUPLICATE_METHOD',
            `There is already a signature format ${quote(format.name)}. Load only one.`,
          );
        injector.add(SIGNATURE_FORMATS, { format, pack: pack.name });
      },
      addStore: (store) => {
        this.#addStore(store, pack.name);
      },
      provide: (token, service) => {
        injector.add(token, validated(token, service));
      },
      resolve: (token) => injector.resolve(token),
    };
    const result: unknown = (pack.register as (host: PackHost, options: unknown) => unknown)(host, options);
    if (!disarmIfPromise(result)) return;
    throw new KeyslotError('CONFIG', 'register must not be async. Do slow work inside the slots.');
  }

  #addFormat(format: Format, pack: string, registry: Registry): void {
    for (const { format: name, help, options, encryptOptions } of format.writes ?? []) {
      if (
        typeof name !== 'string' ||
        typeof help !== 'string' ||
        !('write' in format || 'writeAll' in format)
      )
        throw new KeyslotError(
          'INVALID_ARGUMENT',
          'Each of "writes" needs a format and a help text, and a write or writeAll function.',
        );
      registry.addOptions({ export: options, encrypt: encryptOptions, formats: [name] });
    }
    this.#injector.add(FORMATS, { format, pack });
  }

  #addStore(store: Store, pack: string): void {
    const scheme = schemeOf(`${store.scheme}:`);
    if (scheme?.length !== store.scheme.length || typeof store.open !== 'function')
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        `A store needs a scheme of two letters or more, and an open function; got ${quote(store.scheme)}.`,
      );
    const rival = this.#injector.all(STORES).find((known) => known.store.scheme.toLowerCase() === scheme);
    if (rival)
      throw new KeyslotError(
        'DUPLICATE_METHOD',
        `${pack} cannot open "${scheme}:" URIs: ${rival.pack} already does. Load only one of them.`,
      );
    this.#injector.add(STORES, { store, pack });
  }
}
