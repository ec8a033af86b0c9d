import type { Command } from 'commander';
import { usageError } from './exit.js';

// A PIN is taken out of the arguments before they are parsed, and put back only for a store. No message can then repeat it.

const PIN_AND_REST = /(?<=(?<![a-z])pin(?:[-_ ]|%2d)?value\s*(?:=|%3d)).*/is;
const PASSPHRASE = /^(--[\w-]+=)?pass:/;

const hidden: string[] = [];

/** The number of dots says which PIN stood there. */
export function hidePin(argument: string): string {
  if (PASSPHRASE.test(argument)) return argument;
  return argument.replace(PIN_AND_REST, (rest) => {
    if (!hidden.includes(rest)) hidden.push(rest);
    return '…'.repeat(hidden.indexOf(rest) + 1);
  });
}

export function restorePin(uri: string): string {
  return uri.replace(PIN_AND_REST, (dots) => hidden[dots.length - 1] ?? dots);
}

export function hasHiddenPin(argument: string): boolean {
  return !PASSPHRASE.test(argument) && PIN_AND_REST.test(argument);
}

/** Any flag but one for a file would go on with the dots as its value. */
export function refusePinsInFlags(command: Command): void {
  for (const option of command.options.filter(({ flags }) => !/<file\b/.test(flags)))
    command.on(`option:${option.name()}`, (text: unknown) => {
      if (typeof text === 'string' && hasHiddenPin(text))
        throw usageError(`${option.long ?? option.flags} does not take a URI with a pin-value.`);
    });
}
