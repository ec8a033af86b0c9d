import { type LoadedKeyslot, loadKeyslot as load, type LoadOptions } from '@keyslot/core/config';
import { SHIPPED_PACKS } from './all-packs.js';

/** Makes an instance from the project's config. With no config, or no `packs` in it, every shipped pack loads. */
export async function loadKeyslot(options: LoadOptions = {}): Promise<LoadedKeyslot> {
  return await load({ ...options, bundledPacks: options.bundledPacks ?? SHIPPED_PACKS });
}
