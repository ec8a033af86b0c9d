import type { BundledPacks, LoadedKeyslot, LoadOptions } from '@keyslot/core/config';

export const SHIPPED_PACKS: BundledPacks = {
  '@keyslot/algo-rsa': () => import('@keyslot/algo-rsa'),
  '@keyslot/algo-ec': () => import('@keyslot/algo-ec'),
  '@keyslot/algo-edwards': () => import('@keyslot/algo-edwards'),
  '@keyslot/algo-dh': () => import('@keyslot/algo-dh'),
  '@keyslot/algo-dsa': () => import('@keyslot/algo-dsa'),
  '@keyslot/algo-pq': () => import('@keyslot/algo-pq'),
  '@keyslot/x509': () => import('@keyslot/x509'),
  '@keyslot/format-encrypted': () => import('@keyslot/format-encrypted'),
  '@keyslot/format-openssh': () => import('@keyslot/format-openssh'),
};

/** Makes an instance from the project's config. With no config, or no `packs` in it, every shipped pack loads. */
export async function loadKeyslot(options: LoadOptions = {}): Promise<LoadedKeyslot> {
  // Imported late, so that programs with no config neither wait for cosmiconfig nor need its permissions.
  const { loadKeyslot: load } = await import('@keyslot/core/config');
  return load({ bundledPacks: SHIPPED_PACKS, ...options });
}
