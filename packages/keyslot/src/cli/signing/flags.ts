import { type Keyslot, type OptionSpec, signatureFormats } from '@keyslot/core';
import { type Command, Option } from 'commander';
import { addPackFlags } from '../pack-flags.js';

// The flags that follow from the loaded signature formats.

type Use = 'signOptions' | 'verifyOptions';

function specsFor(keys: Keyslot, use: Use): [name: string, spec: OptionSpec | null][] {
  return signatureFormats(keys).flatMap(({ format }) => Object.entries(format[use] ?? {}));
}

export function addFormatFlags(command: Command, keys: Keyslot, use: Use, byDefault: string): void {
  const formats = signatureFormats(keys).map(({ format }) => format);
  const names = formats.map(({ name }) => name).join(', ');
  command.addOption(new Option('--format <name>', `one of ${names} (default: ${byDefault})`));
  command.addHelpText(
    'after',
    `\nFormats:\n${formats.map(({ name, help }) => `  ${name.padEnd(8)} ${help}`).join('\n')}`,
  );
  const described = specsFor(keys, use).filter((each): each is [string, OptionSpec] => each[1] !== null);
  addPackFlags(command, Object.fromEntries(described));
}

/** The flags of packs land in one object, which holds the formats' options and those of the key's algorithm. */
export function splitOptions(keys: Keyslot, use: Use, given: object = {}): [ofFormat: object, ofKey: object] {
  const names = new Set(specsFor(keys, use).map(([name]) => name));
  const part = (isFormats: boolean) =>
    Object.fromEntries(Object.entries(given).filter(([name]) => names.has(name) === isFormats));
  return [part(true), part(false)];
}
