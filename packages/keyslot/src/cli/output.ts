import type { Item } from '@keyslot/x509';
import type { Command } from 'commander';
import { usageError, YES } from './exit.js';
import { checkDestination, descriptorOf, writeAtomically } from './files.js';
import { isUri, refuseStoreUri } from './names.js';
import { withProgress } from './progress.js';
import type { Session } from './session.js';
import { escapeLines, print } from './terminal.js';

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
export function openOutput(
  session: Session,
  { out = '-', force = false }: OutputFlags,
  inputs: readonly string[],
) {
  refuseStoreUri(out, '--out');
  if (out !== '-')
    checkDestination(out, force, [
      ...inputs.filter((file) => !isUri(file)).map((file) => (file === '-' ? 0 : file)),
      ...session.ownFiles,
    ]);
  return (data: string | Uint8Array, { secret }: { secret: boolean }): void => {
    if (out !== '-' && descriptorOf(out) !== process.stdout.fd) writeAtomically(out, data, { secret, force });
    else if (!process.stdout.isTTY) print(data);
    else if (typeof data === 'string') print(escapeLines(data));
    else
      throw usageError(
        'The result is binary, which would garble the terminal. Add --out FILE, or use a pipe.',
      );
  };
}

/** Writes a newly signed item. `prepare` reads the inputs, which may prompt, and returns the signing step. */
export async function writeItem(
  session: Session,
  flags: OutputFlags,
  inputs: readonly (string | undefined)[],
  prepare: () => Promise<() => Promise<Item>>,
): Promise<number> {
  const write = openOutput(
    session,
    flags,
    inputs.filter((input) => input !== undefined),
  );
  const item = await withProgress('Signing', await prepare());
  write(item.export({ format: flags.der ? 'der' : 'pem' }), { secret: false });
  return YES;
}
