import { KeyslotError } from '@keyslot/core';
import type { Subcommand } from '../command.js';
import { addEncryptionFlags, type EncryptionFlags, encryptionOptions } from '../encryption.js';
import { usageError, YES } from '../exit.js';
import { wholeNumber } from '../flags.js';
import { isStoreUri } from '../names.js';
import { addOutputFlags, openOutput, type OutputFlags } from '../output.js';
import { addOptionFlag, type PackFlags } from '../pack-flags.js';
import { withProgress } from '../progress.js';
import { joinOptions } from '../repeats.js';
import type { Session } from '../session.js';

interface Flags extends OutputFlags, EncryptionFlags, PackFlags {
  setting?: object;
  bits?: number;
  curve?: string;
  group?: string;
  pin?: string;
}

async function generateInStore(
  session: Session,
  uri: string,
  algorithm: string,
  settings: object,
  flags: Flags,
): Promise<void> {
  if (flags.encrypt ?? flags.der ?? flags.option)
    throw usageError(
      'A key that is made in a store is not written out, so --der, --encrypt, --passout and the like do not apply. A PIN goes in --pin.',
    );
  if (flags.force) throw usageError('--force does not go with a store, where no key is ever replaced.');
  try {
    (await withProgress('Generating', () => session.generateIn(uri, algorithm, settings))).free();
  } catch (error) {
    if (!(error instanceof KeyslotError) || !/^UNSUPPORTED_(FORMAT|OPERATION)$/.test(error.code)) throw error;
    throw new KeyslotError(error.code, `--out is the URI of a store. ${error.message}`, {
      cause: error.cause,
    });
  }
}

export const generate: Subcommand<Flags> = {
  name: 'generate',
  summary: 'make a new private key',
  description:
    'It is written as PKCS#8, which nearly everything reads. With the URI of a store as --out, it is made there.',
  examples: [
    'keyslot generate ed25519 --out signing.key',
    'keyslot generate ec --curve P-384',
    'keyslot generate rsa --bits 4096 --encrypt --out ca.key',
  ],
  configure(command, keys) {
    command
      .argument('<algorithm>', 'RSA, EC, ED25519, a curve, or any other that "keyslot list" shows')
      .option(
        '--bits <n>',
        'the size of an RSA (default: 3072) or DSA key, or of a new DH group',
        wholeNumber,
      )
      .option('--curve <name>', 'the curve of an EC key (default: P-256)')
      .option('--group <name>', 'the group of a DH key (default: ffdhe3072)');
    addOptionFlag(command, {}, '--setting', 'any other setting of the algorithm, such as publicExponent=3');
    addEncryptionFlags(command, keys);
    addOutputFlags(command);
  },
  async run(session, [algorithm = ''], flags) {
    const { bits, curve, group, der, out = '-' } = flags;
    const settings = joinOptions({ bits, curve, group }, flags.setting);
    if (isStoreUri(out)) {
      await generateInStore(session, out, algorithm, settings, flags);
      return YES;
    }
    const write = openOutput(session, flags, []);
    if (flags.pin !== undefined)
      throw usageError(
        '--pin is for a key that is made on a token, and --out names none. To encrypt a file, use --passout.',
      );
    const key = await withProgress('Generating', () => session.keys.generateKey(algorithm, settings));
    const encryption = await encryptionOptions(session, flags);
    write(key.export({ ...flags.option, ...encryption, format: der ? 'der' : 'pem' }), { secret: true });
    return YES;
  },
};
