import type { Subcommand } from '../command.js';
import { usageError } from '../exit.js';
import { addSigningFlags, signerOptions, type SigningFlags } from '../flags.js';
import { displayName } from '../names.js';
import { writeItem } from '../output.js';
import { tell } from '../terminal.js';

export const sign: Subcommand<SigningFlags> = {
  name: 'sign',
  summary: 'sign a certificate, request or CRL again',
  description: "Its content, the issuer's name included, stays as it is.",
  examples: ['keyslot sign old.crt --key ca.key --digest sha384 --out new.crt'],
  configure(command, keys) {
    addSigningFlags(
      command.argument('<file>', 'one certificate, request or CRL, or - for standard input'),
      keys,
    );
  },
  run: (session, [file = ''], flags) =>
    writeItem(session, flags, [file, flags.key], async () => {
      const [item, ...others] = await session.items(file, ['certificate', 'request', 'crl']);
      if (others.length > 0)
        throw usageError(
          `${displayName(file)} holds ${others.length + 1} signed items. Put the one to sign in a file of its own.`,
        );
      const { key, signature } = await signerOptions(session, flags);
      if (item.kind === 'request' && !key.equals(item.publicKey))
        tell("warning: this is not the request's own key, so a CA will refuse it.");
      return () => item.sign(key, signature);
    }),
};
