import type { LoadedKeyslot, LoadOptions } from '@keyslot/core/config';
import { SHIPPED_PACKS } from './all-packs.js';

/** Makes an instance from the project's config. With no config, or no `packs` in it, every shipped pack loads. */
export async function loadKeyslot(options: LoadOptions = {}): Promise<LoadedKeyslot> {
  // Imported late, so that programs with no config neither wait for cosmiconfig nor need its permissions.
  const { loadKeyslot: load } = await import('@keyslot/core/config');
  return load({ ...options, bundledPacks: options.bundledPacks ?? SHIPPED_PACKS });
}
