import { createCertificate } from '@keyslot/x509';
import type { Subcommand } from '../command.js';
import { addSigningFlags, isoDate, signerOptions, type SigningFlags, wholeNumber } from '../flags.js';
import { writeItem } from '../output.js';
import { addOptionFlag } from '../pack-flags.js';
import { addSubjectFlags, type SubjectFlags, subjectOptions } from '../subject-flags.js';

interface Flags extends SigningFlags, SubjectFlags {
  issuer?: string;
  request?: string;
  requestOption?: object;
  publicKey?: string;
  days?: number;
  notBefore?: Date;
  notAfter?: Date;
  serial?: string;
  allowLoss?: boolean;
}

export const certify: Subcommand<Flags> = {
  name: 'certify',
  summary: 'make a certificate: self-signed, or issued from a request',
  description:
    'From a request it takes the key, subject and alternative names, and nothing else that it asks for.',
  examples: [
    'keyslot certify --key server.key --subject CN=localhost --san localhost,127.0.0.1 --out server.crt',
    'keyslot certify --key ca.key --subject "CN=Example CA" --ca --days 3650 --out ca.crt',
    'keyslot certify --request server.csr --issuer ca.crt --key ca.key --out server.crt',
  ],
  configure(command, keys) {
    command
      .option('--issuer <file>', "the CA's certificate; without it, the result is self-signed")
      .option('--request <file>', 'the request to issue it for')
      .option('--public-key <file>', 'the key to issue it for, in place of a request')
      .option('--days <n>', 'how long it is valid (default: 365)', wholeNumber)
      .option('--not-before <date>', 'when it starts (default: now)', isoDate)
      .option('--not-after <date>', 'when it ends, in place of --days', isoDate)
      .option('--serial <hex>', 'its serial number (default: random)')
      .option('--allow-loss', 'certify a key that its file marks as revoked or rejected');
    addSubjectFlags(command);
    addOptionFlag(
      command,
      keys.registry.options('sign'),
      '--request-option',
      "what verifying the request needs, such as its signer's ID",
    );
    addSigningFlags(command, keys);
  },
  run: (session, _operands, flags) =>
    writeItem(session, flags, [flags.key, flags.issuer, flags.request, flags.publicKey], async () => {
      const { days, notBefore, notAfter, serial: serialNumber } = flags;
      const signer = await signerOptions(session, flags);
      const issuer = flags.issuer === undefined ? undefined : await session.issuer(signer.key, flags.issuer);
      const request = flags.request === undefined ? undefined : await session.request(flags.request);
      const publicKey = flags.publicKey === undefined ? undefined : await session.key(flags.publicKey);
      const options = {
        ...subjectOptions(flags),
        ...signer,
        issuer,
        request,
        requestSignature: flags.requestOption,
        publicKey,
        days,
        notBefore,
        notAfter,
        serialNumber,
        allowLoss: flags.allowLoss,
      };
      return () => createCertificate(session.keys, options);
    }),
};
