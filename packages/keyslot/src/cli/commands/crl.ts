import { KeyslotError } from '@keyslot/core';
import { type Certificate, createCrl, type Extension, type RevocationReason } from '@keyslot/x509';
import { InvalidArgumentError } from 'commander';
import { DAY_MS } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { usageError } from '../exit.js';
import {
  addSigningFlags,
  isoDate,
  repeated,
  signerOptions,
  type SigningFlags,
  wholeNumber,
} from '../flags.js';
import { Issuers } from '../issuers.js';
import { displayName } from '../names.js';
import { writeItem } from '../output.js';
import type { Session } from '../session.js';
import { addExtensionFlag } from '../subject-flags.js';

interface Flags extends SigningFlags {
  issuer: string;
  from?: string;
  revoke?: string[];
  serial?: string[];
  reason?: RevocationReason;
  date?: Date;
  number?: number;
  days?: number;
  nextUpdate?: Date;
  extension?: Extension[];
}

const DEFAULT_DAYS = 30;

/** A second value would replace the first, and with it a CRL's entries or what it says of them. */
function once<T>(advice: string, parse: (text: string) => T) {
  return (text: string, earlier: T | undefined): T => {
    if (earlier === undefined) return parse(text);
    throw new InvalidArgumentError(advice);
  };
}

const oneForAll = (what: string) => `One ${what} holds for all. For another, run this again with --from.`;

/** A serial number means something only under its own issuer. Of a chain, the first certificate counts. */
async function serialsIn(session: Session, file: string, issuer: Certificate): Promise<string[]> {
  const certificates = await session.items(file, ['certificate']);
  const [named, above] = [new Issuers([issuer]), new Issuers(certificates)];
  const issuing = new Set(certificates.flatMap((each) => above.of(each).filter((other) => other !== each)));
  const leaves = certificates.filter((each, i) => i === 0 || !issuing.has(each));
  for (const leaf of leaves) {
    const { authorityKeyId: stated } = leaf;
    if (named.of(leaf).length === 0 || (stated && stated !== (issuer.subjectKeyId ?? stated)))
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        `${displayName(file)}: ${leaf.subject} was issued by another CA (${leaf.issuer}), so this CRL cannot revoke it.`,
      );
  }
  return leaves.map(({ serialNumber }) => serialNumber);
}

export const crl: Subcommand<Flags> = {
  name: 'crl',
  summary: 'make a list of revoked certificates, or add to one',
  examples: [
    'keyslot crl --issuer ca.crt --key ca.key --revoke server.crt --reason keyCompromise --out 1.crl',
    'keyslot crl --issuer ca.crt --key ca.key --from 1.crl --serial 4F2A --out 2.crl',
  ],
  configure(command, keys) {
    command
      .requiredOption('--issuer <file>', "the CA's certificate")
      .option(
        '--from <file>',
        "the CA's last CRL, whose entries are kept",
        once('A CRL is made from one other.', String),
      )
      .option('--revoke <file>', 'a certificate to list; repeat it for more', repeated)
      .option('--serial <hex>', 'the same, by its serial number', repeated)
      .option(
        '--reason <name>',
        'such as keyCompromise, superseded or certificateHold; removeFromCRL lifts a hold',
        once(oneForAll('reason'), String),
      )
      .option('--date <date>', 'since when they are revoked (default: now)', once(oneForAll('date'), isoDate))
      .option('--number <n>', "the CRL's number (default: 1, or the next)", wholeNumber)
      .option('--days <n>', `until the next CRL is due (default: ${DEFAULT_DAYS})`, wholeNumber)
      .option('--next-update <date>', 'when it is due, in place of --days', isoDate);
    addExtensionFlag(command);
    addSigningFlags(command, keys);
  },
  run: (session, _operands, flags) =>
    writeItem(session, flags, [flags.key, flags.issuer, flags.from, ...(flags.revoke ?? [])], async () => {
      const { from, revoke = [], serial: serials = [], reason, date = new Date(), days } = flags;
      if (days !== undefined && flags.nextUpdate) throw usageError('Give either --days or --next-update.');
      if ((reason ?? flags.date) && revoke.length + serials.length === 0)
        throw usageError('--reason and --date need --revoke or --serial.');
      const signer = await signerOptions(session, flags);
      const issuer = await session.certificateOf(signer.key, flags.issuer);
      const [previous, another] = from === undefined ? [] : await session.items(from, ['crl']);
      if (another) throw usageError('--from holds several CRLs. Put the one to add to in a file of its own.');
      for (const file of revoke) serials.push(...(await serialsIn(session, file, issuer)));
      const options = {
        ...signer,
        issuer,
        previous,
        number: flags.number ?? (previous ? undefined : 1),
        revoked: serials.map((serialNumber) => ({ serialNumber, date, reason })),
        nextUpdate: flags.nextUpdate ?? new Date(Date.now() + (days ?? DEFAULT_DAYS) * DAY_MS),
        extensions: flags.extension,
      };
      return () => createCrl(session.keys, options);
    }),
};
