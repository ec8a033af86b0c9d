import type { ExportOptions } from '@keyslot/core';
import { type Command, Option } from 'commander';
import { SOURCES } from './passphrase.js';
import type { Session } from './session.js';

export interface EncryptionFlags extends Pick<ExportOptions, 'cipher' | 'kdf'> {
  encrypt?: boolean;
  passout?: string;
}

export function addEncryptionFlags(command: Command): void {
  command
    .option('--encrypt', 'protect the private key with a passphrase, asked for on the terminal')
    .addOption(
      new Option('--passout <source>', `encrypt with the passphrase in ${SOURCES}`).implies({
        encrypt: true,
      }),
    )
    .addOption(
      new Option(
        '--cipher <name>',
        'the AES cipher to encrypt with (default: aes-256-cbc; for OpenSSH, aes256-ctr)',
      ).implies({ encrypt: true }),
    )
    .addOption(
      new Option('--kdf <name>', 'how PKCS#8 turns the passphrase into a key (default: pbkdf2)')
        .choices(['pbkdf2', 'scrypt'])
        .implies({ encrypt: true }),
    );
}

export async function encryptionOptions(
  session: Session,
  { encrypt, passout, cipher, kdf }: EncryptionFlags,
): Promise<ExportOptions> {
  return encrypt ? { passphrase: await session.passphrases.forOutput(passout), cipher, kdf } : {};
}
