import { KeyslotError } from '../errors.js';
import { createKeyslot, type Keyslot, type KeyslotOptions } from '../keyslot.js';
import type { Pack } from '../pack.js';
import { checkOptions } from '../settings/validate.js';
import { findConfig, type FoundConfig } from './find.js';
import { type BundledPacks, importBundled, importPacks } from './packs.js';
import { CONFIG_KEYS } from './script.js';

export type { BundledPacks };

/** What a config file holds. */
export interface Config extends Pick<KeyslotOptions, 'policy' | 'limits'> {
  /** Package names or paths, resolved from the config's folder; a script may also give packs themselves. `*` is every bundled pack. */
  packs?: readonly (string | Pack | readonly [pack: string | Pack, options: object])[];
}

/** Options of `loadKeyslot`. */
export interface LoadOptions extends Pick<KeyslotOptions, 'onWarning' | 'strict'> {
  /** Where to start looking for a config. The default is the working directory. */
  searchFrom?: string;
  /** The config to load instead of searching, or `false` for none. */
  configFile?: string | false;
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

async function defaultPacks({ bundledPacks }: LoadOptions): Promise<Pack[]> {
  if (bundledPacks) return importBundled(bundledPacks);
  throw new KeyslotError(
    'CONFIG',
    'No config lists any packs. Put a .keyslotrc.json in your project, such as { "packs": ["@keyslot/algo-rsa"] }.',
  );
}

async function fromConfig({ file, content }: FoundConfig, options: LoadOptions): Promise<Keyslot> {
  const { bundledPacks = {}, onPack, onWarning, strict } = options;
  try {
    checkOptions(content, CONFIG_KEYS, 'the config');
    const packs =
      content.packs === undefined
        ? await defaultPacks(options)
        : await importPacks(content.packs, { file, bundledPacks, onPack });
    const { policy, limits } = content as Config;
    return createKeyslot({ packs, policy, limits, onWarning, strict });
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    throw new KeyslotError(error.code, `${file}: ${error.message}`, { pack: error.pack, cause: error.cause });
  }
}

/** Makes an instance from the project's `keyslot` config, importing only the packs that it names. */
export async function loadKeyslot(options: LoadOptions = {}): Promise<LoadedKeyslot> {
  const known = ['searchFrom', 'configFile', 'bundledPacks', 'onPack', 'onWarning', 'strict'];
  checkOptions(options, known, 'the options of loadKeyslot');
  const { configFile, searchFrom = process.cwd(), onWarning, strict } = options;
  const found = configFile === false ? undefined : await findConfig(configFile, searchFrom);
  const keys = found
    ? await fromConfig(found, options)
    : createKeyslot({ packs: await defaultPacks(options), onWarning, strict });
  return Object.assign(keys, { configFile: found?.file, configFiles: found?.files ?? [] });
}
