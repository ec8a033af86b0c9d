import type { Keyslot, OutputInfo } from '@keyslot/core';

/** A value of `--to`. */
export type Target = OutputInfo;

// The command writes these itself, whichever packs the config loads.
const CERTIFICATES: Target = {
  format: 'certificates',
  help: 'its certificates, in the order that a web server wants',
  holds: ['certificate'],
  several: true,
  encrypts: false,
  pack: 'keyslot',
};

export function targetsOf(keys: Keyslot): Target[] {
  return [...keys.outputs(), CERTIFICATES];
}

/** A format that declares nothing may still answer to the name, so it is the library that refuses an unknown one. */
export function targetNamed(keys: Keyslot, format: string): Target {
  const undeclared = { format, help: '', holds: ['private', 'public'], encrypts: true, pack: '' } as const;
  return targetsOf(keys).find((target) => target.format === format) ?? undeclared;
}
