import type { Subcommand } from '../command.js';
import { addEncryptionFlags, type EncryptionFlags, encryptionOptions } from '../encryption.js';
import { YES } from '../exit.js';
import { wholeNumber } from '../flags.js';
import { addOutputFlags, openOutput, type OutputFlags } from '../output.js';
import { addOptionFlag, type PackFlags } from '../pack-flags.js';
import { withProgress } from '../progress.js';
import { joinOptions } from '../repeats.js';

interface Flags extends OutputFlags, EncryptionFlags, PackFlags {
  setting?: object;
  bits?: number;
  curve?: string;
  group?: string;
}

export const generate: Subcommand<Flags> = {
  name: 'generate',
  summary: 'make a new private key',
  description: 'It is written as PKCS#8, which nearly everything reads.',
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
    const { bits, curve, group, der } = flags;
    const write = openOutput(session, flags, []);
    const key = await withProgress('Generating', () =>
      session.keys.generateKey(algorithm, joinOptions({ bits, curve, group }, flags.setting)),
    );
    const encryption = await encryptionOptions(session, flags);
    write(key.export({ ...flags.option, ...encryption, format: der ? 'der' : 'pem' }), { secret: true });
    return YES;
  },
};
