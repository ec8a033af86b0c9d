import { KeyslotError, quote } from './errors.js';
import type { Format } from './formats/format.js';
import type { GenerateOptions } from './key/generate.js';
import type { Key } from './key/key.js';
import type { RawKey } from './key/raw.js';
import type { Registry } from './methods/registry.js';
import type { ReadKeyOptions } from './reading/select.js';
import type { Source } from './reading/source.js';
import type { Store } from './reading/stores.js';
import type { Token } from './services/injector.js';

/** The version of the contract between core and packs. It changes only if packs would break. */
export const PACK_API_VERSION = 1;

/** The calls by which a pack makes keys of its host's other algorithms. The host's policy and limits apply to them. */
export interface HostKeys {
  readKey(input: Source, options?: ReadKeyOptions): Key;
  rawKey(algorithm: string, raw: RawKey): Key;
  generateKey(algorithm: string, options?: GenerateOptions): Promise<Key>;
}

/** What a pack registers itself with. */
export interface PackHost {
  readonly registry: Registry;
  /** The instance, for a pack that is built on other packs' algorithms. Use it in your slots, and not while you register. */
  readonly keys: HostKeys;
  /** Adds a way of storing keys. */
  readonly addFormat: (format: Format) => void;
  /** Adds a place that holds keys, for a URI scheme. */
  readonly addStore: (store: Store) => void;
  /** Adds or replaces a service. */
  readonly provide: <T>(token: Token<T>, service: T) => void;
  /** The current value of a service. */
  readonly resolve: <T>(token: Token<T>) => T;
}

/** A plugin: algorithms, extensions, formats, stores or services. */
export interface Pack<Options = never> {
  /** The npm package's name, which errors and `keyslot list` show. */
  readonly name: string;
  /** The `PACK_API_VERSION` that the pack was written for. */
  readonly apiVersion: number;
  /** Runs once per instance, synchronously. If it throws, nothing that it added is kept. */
  readonly register: (host: PackHost, options: Partial<Options>) => void;
}

/** A pack, alone or with its options. */
export type PackEntry = Pack | readonly [pack: Pack, options: object];

/** Declares a pack. Without `apiVersion`, it is written for version 1. */
export function definePack<Options = never>(
  pack: Omit<Pack<Options>, 'apiVersion'> & { apiVersion?: number },
): Pack<Options> {
  return Object.freeze({ ...pack, apiVersion: pack.apiVersion ?? 1 });
}

export function isPack(value: unknown): value is Pack {
  const { name, register } = (value ?? {}) as Partial<Pack>;
  return typeof name === 'string' && typeof register === 'function';
}

export function assertCompatible({ name, apiVersion }: Pack): void {
  if (apiVersion === PACK_API_VERSION) return;
  throw new KeyslotError(
    'CONFIG',
    `The pack ${name} was written for pack API version ${quote(apiVersion)}, and this @keyslot/core has version ${PACK_API_VERSION}. ` +
      'Upgrade whichever is older; a pack states its version through definePack.',
    { pack: name },
  );
}
