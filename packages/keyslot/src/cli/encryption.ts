import type { ExportOptions, Keyslot } from '@keyslot/core';
import { type Command, Option } from 'commander';
import { addPackFlags } from './pack-flags.js';
import { SOURCES } from './passphrase.js';
import type { Session } from './session.js';

export interface EncryptionFlags extends Pick<ExportOptions, 'cipher'> {
  encrypt?: boolean;
  passout?: string;
}

export function addEncryptionFlags(command: Command, { registry }: Keyslot): void {
  const implied = { encrypt: true };
  command
    .option('--encrypt', 'protect the private key with a passphrase, asked for on the terminal')
    .addOption(new Option('--passout <source>', `encrypt with the passphrase in ${SOURCES}`).implies(implied))
    .addOption(
      new Option('--cipher <name>', "the cipher to encrypt with (default: the format's own AES-256)").implies(
        implied,
      ),
    );
  addPackFlags(command, registry.options('encrypt'), implied);
}

export async function encryptionOptions(
  session: Session,
  { encrypt, passout, cipher }: EncryptionFlags,
): Promise<ExportOptions> {
  return encrypt ? { passphrase: await session.passphrases.forOutput(passout), cipher } : {};
}
