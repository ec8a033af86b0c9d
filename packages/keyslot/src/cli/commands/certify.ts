import { bytes, type Entry, type Key, principalEntries } from '@keyslot/core';
import { type Certificate, createCertificate, itemOf, readCertificate } from '@keyslot/x509';
import { tellChoice } from '../choices.js';
import type { Subcommand } from '../command.js';
import { usageError } from '../exit.js';
import { addSigningFlags, isoDate, signerOptions, type SigningFlags, wholeNumber } from '../flags.js';
import { ifReadable } from '../issuers.js';
import { displayName } from '../names.js';
import { writeItem } from '../output.js';
import { addOptionFlag } from '../pack-flags.js';
import type { Session } from '../session.js';
import { addSubjectFlags, type SubjectFlags, subjectOptions } from '../subject-flags.js';
import { tell } from '../terminal.js';

interface Flags extends SigningFlags, SubjectFlags {
  issuer?: string;
  request?: string;
  requestOption?: object;
  publicKey?: string;
  renew?: string;
  anyIssuer?: boolean;
  days?: number;
  notBefore?: Date;
  notAfter?: Date;
  serial?: string;
  allowLoss?: boolean;
}

async function subjectKey(session: Session, file: string, { renew, san }: Flags): Promise<Key> {
  const entries = await session.entries(file);
  const key = session.pick(file, entries, (all) => session.keys.readKey(all));
  const hasNames = (entry: Entry) => {
    const item = entry.key === key ? itemOf(session.keys, entry) : undefined;
    return item?.kind === 'certificate' && ifReadable(() => item.altNames.length > 0);
  };
  if ((renew ?? san) === undefined && entries.some(hasNames))
    tell(
      `warning: --public-key takes only the key of ${displayName(file)}. To keep its names and usages, use --renew.`,
    );
  return key;
}

async function certificateToRenew(session: Session, file: string): Promise<Certificate> {
  const entries = await session.statedEntries(file);
  const all = session.itemsAmong(file, entries, ['certificate']);
  const leaf = session.pick(file, entries, () => readCertificate(session.keys, entries));
  // Where the key's own certificate is missing, its CA's must not be renewed in its place.
  const holders = principalEntries(entries).filter(({ kind }) =>
    ['private', 'public', 'request'].includes(kind),
  );
  const mayBeOwn = ({ key }: Entry) => key?.equals(leaf.publicKey) ?? !leaf.ca;
  if (holders.length > 0 && !holders.some(mayBeOwn))
    throw usageError(
      `${displayName(file)} also holds a key or request that may not be that of "${leaf.subject}". Give the certificate to renew by itself.`,
    );
  const chosen = all.find(({ der }) => bytes.equal(der, leaf.der));
  if (chosen && all.length > 1) tellChoice(session.keys, file, entries, chosen.entry);
  return leaf;
}

export const certify: Subcommand<Flags> = {
  name: 'certify',
  summary: 'make a certificate: self-signed, from a request, or as a renewal',
  description:
    'From a request it takes the key, subject and alternative names, and nothing else that it asks for.',
  examples: [
    'keyslot certify --key server.key --subject CN=localhost --san localhost,127.0.0.1 --out server.crt',
    'keyslot certify --key ca.key --subject "CN=Example CA" --ca --days 3650 --out ca.crt',
    'keyslot certify --request server.csr --issuer ca.crt --key ca.key --out server.crt',
    'keyslot certify --renew old.crt --issuer ca.crt --key ca.key --days 90 --out new.crt',
  ],
  configure(command, keys) {
    command
      .option('--issuer <file>', "the CA's certificate; without it, the result is self-signed")
      .option('--request <file>', 'the request to issue it for')
      .option('--public-key <file>', 'the key to issue it for, in place of a request')
      .option(
        '--renew <file>',
        "a certificate of this issuer's, whose key, subject and extensions are kept unless a flag says otherwise",
      )
      .option('--any-issuer', 'renew it even though another issuer signed it')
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
    writeItem(
      session,
      flags,
      [flags.key, flags.issuer, flags.request, flags.publicKey, flags.renew],
      async () => {
        const { days, notBefore, notAfter, serial: serialNumber } = flags;
        const signer = await signerOptions(session, flags);
        const issuer =
          flags.issuer === undefined ? undefined : await session.issuer(signer.key, flags.issuer);
        const request = flags.request === undefined ? undefined : await session.request(flags.request);
        const publicKey =
          flags.publicKey === undefined ? undefined : await subjectKey(session, flags.publicKey, flags);
        const renew = flags.renew === undefined ? undefined : await certificateToRenew(session, flags.renew);
        const options = {
          ...subjectOptions(flags),
          ...signer,
          issuer,
          request,
          requestSignature: flags.requestOption,
          publicKey,
          renew,
          anyIssuer: flags.anyIssuer,
          days,
          notBefore,
          notAfter,
          serialNumber,
          allowLoss: flags.allowLoss,
        };
        return () => createCertificate(session.keys, options);
      },
    ),
};
