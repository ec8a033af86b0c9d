import type { Warning } from '@keyslot/core';
import { type LoadedKeyslot, loadKeyslot } from '@keyslot/core/config';
import { SHIPPED_PACKS } from '../all-packs.js';
import { displayName, refuseStoreUri, useStoresOf } from './names.js';
import type { RawFlags } from './raw-keys.js';
import { tell } from './terminal.js';

export interface GlobalFlags extends RawFlags {
  config?: string | false;
  strict?: boolean;
  debug?: boolean;
  passin?: string[];
  pin?: string;
}

/** The instance that the config describes, and the file that its warnings are about. */
export interface Loaded {
  readonly keys: LoadedKeyslot;
  readonly current: { file: string };
}

// Ours, but installed apart, since it needs a native library.
const OWN_STORE = '@keyslot/store-pkcs11';

const ABOUT_OUTPUT: readonly Warning['code'][] = ['issuance', 'ignored', 'secret'];

export async function load({ config, strict }: GlobalFlags): Promise<Loaded> {
  const current = { file: '' };
  if (config) refuseStoreUri(config, '--config');
  const keys = await loadKeyslot({
    bundledPacks: SHIPPED_PACKS,
    configFile: config,
    strict,
    onWarning({ code, message }) {
      tell(`warning: ${ABOUT_OUTPUT.includes(code) ? '' : `${displayName(current.file)}: `}${message}`);
    },
    onPack(name, configFile) {
      if (!Object.hasOwn(SHIPPED_PACKS, name) && name !== OWN_STORE)
        tell(
          `loading ${name}, a pack that Keyslot does not ${name.startsWith('@keyslot/') ? 'bundle' : 'ship'}, as ${configFile} asks`,
        );
    },
  });
  useStoresOf(keys);
  // Only now are the config's own stores known.
  if (config) refuseStoreUri(config, '--config');
  return { keys, current };
}
