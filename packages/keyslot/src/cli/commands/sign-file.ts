import { signatureFormats, signFile } from '@keyslot/core';
import type { Subcommand } from '../command.js';
import { YES } from '../exit.js';
import { addSigningFlags, signatureOptions, type SigningFlags } from '../flags.js';
import { openOutput } from '../output.js';
import { repeated } from '../repeats.js';
import { withData } from '../signing/data.js';
import { addFormatFlags, splitOptions } from '../signing/flags.js';

interface Flags extends SigningFlags {
  format?: string;
  certificate?: string[];
}

export const signFileCommand: Subcommand<Flags> = {
  name: 'sign-file',
  summary: 'sign a file of any size',
  examples: [
    'keyslot sign-file app.tgz --key release.key --out app.tgz.sig',
    'keyslot sign-file app.tgz --key release.key --format cms --certificate release.crt --out app.tgz.p7s',
    'keyslot sign-file app.tgz --key ~/.ssh/id_ed25519 --format ssh --out app.tgz.sig',
  ],
  configure(command, keys) {
    command
      .argument('<file>', 'any file, or - for standard input')
      .option(
        '--certificate <file>',
        "the key's certificate and its intermediates, to go into the signature; repeat it for more (default: the X.509 ones beside the key)",
        repeated,
      );
    addSigningFlags(command, keys);
    addFormatFlags(command, keys, 'signOptions', 'raw');
  },
  async run(session, [file = ''], flags) {
    const { keys } = session;
    const { format, der, certificate: files = [] } = flags;
    const write = openOutput(session, flags, [file, flags.key, ...files]);
    const [own, option] = splitOptions(keys, 'signOptions', flags.option);
    const signature = signatureOptions({ ...flags, option: { ...option } });
    const made = await withData(session, file, 'Signing', async (data) => {
      const beside = await session.statedEntries(flags.key);
      const key = session.pick(flags.key, beside, (entries) => keys.readKey(entries));
      const takesSome = signatureFormats(keys).some(
        (each) => each.format.name === format && each.format.takesCertificates === 'x509',
      );
      const found = beside.filter((entry) =>
        entry.kind === 'certificate' ? entry.der : entry.certificates && entry.key?.equals(key),
      );
      const inputs = files.length === 0 && takesSome && found.length > 0 ? [found] : [];
      for (const each of files) inputs.push(await session.statedEntries(each));
      const certificate = inputs.length > 0 ? inputs : undefined;
      return signFile(keys, data, { ...own, ...(der && { der }), key, format, certificate, signature });
    });
    write(made, { secret: false });
    return YES;
  },
};
