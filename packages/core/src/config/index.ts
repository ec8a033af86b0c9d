import { resolve } from 'node:path';

import { KeyslotError } from '../errors.js';
import { createKeyslot, type Keyslot, type KeyslotOptions } from '../keyslot.js';
import type { Pack } from '../pack.js';
import { checkOptions } from '../settings/validate.js';
import { findConfig, type FoundConfig } from './find.js';
import { CONFIG_KEYS } from './keys.js';
import { type BundledPacks, importBundled, importPacks } from './packs.js';

export type { BundledPacks };

/** What a config file holds. */
export interface Config extends Pick<KeyslotOptions, 'policy' | 'limits'> {
  /** Package names or paths, resolved from the config's folder; a script may also give packs themselves. `*` is every bundled pack. */
  packs?: readonly (string | Pack | readonly [pack: string | Pack, options: object])[];
}

/** Options of `loadKeyslot`. */
export interface LoadOptions extends Pick<KeyslotOptions, 'onWarning' | 'strict' | 'services'> {
  /** Where to start looking for a config. The default is the working directory. */
  searchFrom?: string;
  /** The config to load instead of searching, or `false` for none. */
  configFile?: string | false;
  /** The config itself, in place of a file. The packs that it names resolve from `searchFrom`. */
  config?: Config;
  /** Refuse to go on without a config, as when a deployment has left it out. */
  requireConfig?: boolean;
  /** Packs to fall back on, and to load when no config lists any. */
  bundledPacks?: BundledPacks;
  /** Hears of each pack that a config names, before it is imported. */
  onPack?: (name: string, configFile: string) => void;
}

/** An instance that knows which config made it. */
export type LoadedKeyslot = Keyslot & {
  readonly configFile: string | undefined;
  /** Every file that was read for the config, those that it names with `$import` too. */
  readonly configFiles?: readonly string[];
};

const LOAD_OPTIONS = [
  'searchFrom',
  'configFile',
  'config',
  'requireConfig',
  'bundledPacks',
  'onPack',
  'onWarning',
  'strict',
  'services',
];

async function defaultPacks({ bundledPacks }: LoadOptions): Promise<Pack[]> {
  if (bundledPacks) return importBundled(bundledPacks);
  throw new KeyslotError(
    'CONFIG',
    'No config lists any packs. Put a .keyslotrc.json in your project, such as { "packs": ["@keyslot/algo-rsa"] }.',
  );
}

async function fromConfig(
  { file, content }: Pick<FoundConfig, 'file' | 'content'>,
  options: LoadOptions,
  name = file,
): Promise<Keyslot> {
  const { bundledPacks = {}, onPack, onWarning, strict, services } = options;
  try {
    checkOptions(content, CONFIG_KEYS, 'the config');
    const packs =
      content.packs === undefined
        ? await defaultPacks(options)
        : await importPacks(content.packs, { file, bundledPacks, onPack });
    const { policy, limits } = content as Config;
    return createKeyslot({ packs, policy, limits, onWarning, strict, services });
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    throw new KeyslotError(error.code, `${name}: ${error.message}`, { pack: error.pack, cause: error.cause });
  }
}

async function find({
  configFile,
  searchFrom = '.',
  requireConfig,
}: LoadOptions): Promise<FoundConfig | undefined> {
  const found = configFile === false ? undefined : await findConfig(configFile, resolve(searchFrom));
  if (!requireConfig || (found && !found.isEmpty)) return found;
  const problem = found ? `${found.file} is empty` : `none was found from ${resolve(searchFrom)}`;
  throw new KeyslotError('CONFIG', `A config is required, and ${problem}. Deploy it with the application.`);
}

async function load(options: LoadOptions): Promise<LoadedKeyslot> {
  checkOptions(options, LOAD_OPTIONS, 'the options of loadKeyslot');
  const { config, configFile, searchFrom = '.', onWarning, strict, services } = options;
  if (config !== undefined) {
    if (configFile) throw new KeyslotError('CONFIG', 'Give either config or configFile.');
    const inline = { file: resolve(searchFrom, 'package.json'), content: config };
    return Object.assign(await fromConfig(inline, options, 'The inline config'), {
      configFile: undefined,
      configFiles: [],
    });
  }
  const found = await find(options);
  const keys = found
    ? await fromConfig(found, options)
    : createKeyslot({ packs: await defaultPacks(options), onWarning, strict, services });
  return Object.assign(keys, { configFile: found?.file, configFiles: found?.files ?? [] });
}

/** Makes an instance from the project's `keyslot` config, importing only the packs that it names. */
export async function loadKeyslot(options: LoadOptions = {}): Promise<LoadedKeyslot> {
  return await KeyslotError.traced(() => load(options));
}
