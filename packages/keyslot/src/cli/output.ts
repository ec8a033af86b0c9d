import type { Command } from 'commander';
import { usageError } from './exit.js';
import { checkDestination, writeAtomically } from './files.js';
import { print } from './terminal.js';

export interface OutputFlags {
  out?: string;
  force?: boolean;
  der?: boolean;
}

export function addOutputFlags(command: Command): void {
  command
    .option('--der', 'write binary DER instead of PEM text')
    .option('-o, --out <file>', 'write to a file instead of standard output')
    .option('--force', 'replace the --out file if it exists');
}

/** Checks where the result will go, and returns the function that sends it there. */
export function openOutput({ out = '-', force = false }: OutputFlags, inputs: readonly string[]) {
  if (out !== '-') checkDestination(out, force, inputs);
  return (data: string | Uint8Array, { secret }: { secret: boolean }): void => {
    if (out !== '-') writeAtomically(out, data, { secret, force });
    else if (typeof data === 'string' || !process.stdout.isTTY) print(data);
    else
      throw usageError(
        'The result is binary, which would garble the terminal. Add --out FILE, or use a pipe.',
      );
  };
}
