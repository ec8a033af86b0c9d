import {
  type BundledPacks,
  type LoadedKeyslot,
  loadKeyslot as load,
  type LoadOptions,
} from '@keyslot/core/config';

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
export function loadKeyslot(options: LoadOptions = {}): Promise<LoadedKeyslot> {
  return load({ bundledPacks: SHIPPED_PACKS, ...options });
}
