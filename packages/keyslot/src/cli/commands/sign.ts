import { KeyslotError } from '@keyslot/core';
import { readCertificate } from '@keyslot/x509';
import { restrictionOf } from '../collections.js';
import type { Subcommand } from '../command.js';
import { usageError } from '../exit.js';
import { addSigningFlags, signerOptions, type SigningFlags } from '../flags.js';
import { displayName } from '../names.js';
import { writeItem } from '../output.js';
import { SIGNATURE_ADVICE } from '../signing/signers.js';
import { tell } from '../terminal.js';

export const sign: Subcommand<SigningFlags & { allowLoss?: boolean }> = {
  name: 'sign',
  summary: 'sign a certificate, request or CRL again',
  description: "Its content, the issuer's name included, stays as it is. For other files, use sign-file.",
  examples: ['keyslot sign old.crt --key ca.key --digest sha384 --out new.crt'],
  configure(command, keys) {
    addSigningFlags(
      command
        .argument('<file>', 'one certificate, request or CRL, or - for standard input')
        .option('--allow-loss', 'go on when its file marks it as rejected, which the result cannot say'),
      keys,
    );
  },
  run: (session, [file = ''], flags) =>
    writeItem(session, flags, [file, flags.key], async () => {
      const entries = await session.statedEntries(file);
      const stray = entries.find(
        ({ unrecognized, inSignedMessage, der }) => unrecognized ?? (inSignedMessage && der),
      );
      if (stray)
        throw new KeyslotError(
          stray.error?.code ?? 'UNSUPPORTED_OPERATION',
          `${displayName(file)}: ${stray.error?.message ?? 'It is a signed message.'} ${SIGNATURE_ADVICE}`,
        );
      const [{ item, entry }, ...others] = session.itemsAmong(file, entries, [
        'certificate',
        'request',
        'crl',
      ]);
      if (others.length > 0)
        throw usageError(
          `${displayName(file)} holds ${others.length + 1} signed items. Put the one to sign in a file of its own.`,
        );
      const restriction = restrictionOf(entry);
      if (restriction && !flags.allowLoss)
        throw new KeyslotError(
          'UNSUPPORTED_OPERATION',
          `${displayName(file)} is ${restriction.text}, and signing it again loses this. To do so all the same, add --allow-loss.`,
        );
      for (const { text } of entry.marks ?? [])
        tell(`warning: ${displayName(file)} is ${text}, and signing it again loses this.`);
      const { key, signature } = await signerOptions(session, flags);
      if (item.kind === 'request' && !key.equals(item.publicKey))
        tell("warning: this is not the request's own key, so a CA will refuse it.");
      return async () => {
        const signed = await item.sign(key, signature);
        return signed.kind === 'certificate' ? readCertificate(session.keys, signed.der) : signed;
      };
    }),
};
