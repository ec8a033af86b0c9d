import { statSync } from 'node:fs';
import { KeyslotError, leavesOf } from '@keyslot/core';
import { type Certificate, createCrl, type Extension, type RevocationReason } from '@keyslot/x509';
import { DAY_MS } from '../../summary/summary.js';
import { describeEntry } from '../choices.js';
import type { Subcommand } from '../command.js';
import { usageError } from '../exit.js';
import { descriptorOf } from '../files.js';
import { addSigningFlags, isoDate, signerOptions, type SigningFlags, wholeNumber } from '../flags.js';
import { comparable } from '../issuers.js';
import { displayName } from '../names.js';
import { writeItem } from '../output.js';
import { repeated } from '../repeats.js';
import type { Held, Session } from '../session.js';
import { addExtensionFlag } from '../subject-flags.js';
import { tell } from '../terminal.js';

interface Flags extends SigningFlags {
  issuer: string;
  from?: string;
  revoke?: string[];
  serial?: string[];
  reason?: RevocationReason | 'removeFromCRL';
  date?: Date;
  number?: number;
  days?: number;
  nextUpdate?: Date;
  extension?: Extension[];
  allowLoss?: boolean;
}

const DEFAULT_DAYS = 30;

interface Revoked {
  serialNumber: string;
  description: string;
}

/** Without a key identifier, only the signature tells two CAs of one name apart. */
async function isIssuedBy(issuer: Certificate, leaf: Certificate): Promise<boolean> {
  if (comparable(leaf.issuer) !== comparable(issuer.subject)) return false;
  if (leaf.authorityKeyId && issuer.subjectKeyId) return leaf.authorityKeyId === issuer.subjectKeyId;
  try {
    await leaf.verify(issuer.publicKey);
    return true;
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    if (error.code === 'BAD_SIGNATURE') return false;
    tell(`warning: only its issuer's name shows that this CA issued ${leaf.subject}. ${error.message}`);
    return true;
  }
}

/** A serial number means something only under its own issuer. */
async function assertIssuedBy(issuer: Certificate, leaf: Certificate, file: string): Promise<void> {
  if (await isIssuedBy(issuer, leaf)) return;
  const other =
    comparable(leaf.issuer) === comparable(issuer.subject)
      ? 'of the same name, with another key'
      : leaf.issuer;
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    `${displayName(file)}: ${leaf.subject} was issued by another CA (${other}), so this CRL cannot revoke it.`,
  );
}

/** The certificates of a file's private keys, or else its leaves. The CA's own counts only if the file has no other. */
async function revokedIn(session: Session, file: string, issuer: Certificate): Promise<Revoked[]> {
  const entries = await session.entries(file);
  const all = session.itemsAmong(file, entries, ['certificate']);
  const isIssuer = ({ key, item }: Held<'certificate'>) =>
    key?.equals(issuer.publicKey) && comparable(item.subject) === comparable(issuer.subject);
  const others = all.filter((each) => !isIssuer(each));
  const leaves = leavesOf(others.length > 0 ? others : all);
  const secrets = entries.filter(({ kind }) => kind === 'private');
  const owned = others.filter(({ key }) => secrets.some((secret) => key && secret.key?.equals(key)));
  // A key that stays locked may be that of any leaf.
  const isKnown = owned.length > 0 && secrets.every(({ key }) => key);
  const isTrusted = ({ entry }: Held<'certificate'>) =>
    secrets.length > 0 && entry.marks?.some(({ name }) => name === 'trusted');
  if (owned.length === 0 && others.length > 0 && secrets.some(({ key }) => key?.equals(issuer.publicKey)))
    throw usageError(
      `${displayName(file)} holds this CA's own key. Give the certificate to revoke in a file of its own.`,
    );
  const chosen = new Set(isKnown ? owned : [...owned, ...leaves.filter((leaf) => !isTrusted(leaf))]);
  if (chosen.size === 0) throw usageError(`${displayName(file)} holds only trusted entries beside its keys.`);
  for (const { item } of chosen) await assertIssuedBy(issuer, item, file);
  for (const each of all)
    if (!chosen.has(each))
      tell(`${displayName(file)}: passing over ${describeEntry(session.keys, each.entry)}.`);
  if (
    [...chosen].some(
      ({ entry }) =>
        !owned.some((own) => own.entry === entry) && entry.marks?.some(({ name }) => name === 'trusted'),
    )
  )
    tell(`warning: ${displayName(file)} has no private key, so its trusted entries are what is revoked.`);
  return [...new Map([...chosen].map((each) => [each.item.serialNumber, each])).values()].map(
    ({ entry, item }) => ({
      serialNumber: item.serialNumber,
      description: `${describeEntry(session.keys, entry)}, from ${displayName(file)}`,
    }),
  );
}

function warnOfRestart(out: string): void {
  const old =
    out === '-' || descriptorOf(out) !== undefined ? undefined : statSync(out, { throwIfNoEntry: false });
  if (old?.isFile() && old.size > 0)
    tell(`warning: without --from, the new CRL keeps no revocation that ${displayName(out)} may hold now.`);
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
      .option('--from <file>', "the CA's last CRL, whose entries are kept")
      .option('--revoke <file>', 'a certificate to list; repeat it for more', repeated)
      .option('--serial <hex>', 'the same, by its serial number', repeated)
      .option(
        '--reason <name>',
        'one for all, such as keyCompromise, superseded or certificateHold; removeFromCRL lifts a hold',
      )
      .option('--date <date>', 'since when they are revoked (default: now)', isoDate)
      .option('--allow-loss', 'let a milder reason replace a compromise in the last CRL')
      .option('--number <n>', "the CRL's number (default: 1, or the next)", wholeNumber)
      .option('--days <n>', `until the next CRL is due (default: ${DEFAULT_DAYS})`, wholeNumber)
      .option('--next-update <date>', 'when it is due, in place of --days', isoDate);
    addExtensionFlag(command);
    addSigningFlags(command, keys);
  },
  async run(session, _operands, flags) {
    const { from, revoke = [], serial = [], reason, date = new Date(), days } = flags;
    let revoked = serial.map((serialNumber) => ({
      serialNumber,
      description: `the serial number ${serialNumber}`,
    }));
    const exitCode = await writeItem(session, flags, [flags.key, flags.issuer, from, ...revoke], async () => {
      if (days !== undefined && flags.nextUpdate) throw usageError('Give either --days or --next-update.');
      if ((reason ?? flags.date) && revoke.length + serial.length === 0)
        throw usageError('--reason and --date need --revoke or --serial.');
      const signer = await signerOptions(session, flags);
      const issuer = await session.issuer(signer.key, flags.issuer);
      const [previous, another] = from === undefined ? [] : await session.items(from, ['crl']);
      if (another) throw usageError('--from holds several CRLs. Put the one to add to in a file of its own.');
      for (const file of revoke) revoked = revoked.concat(await revokedIn(session, file, issuer));
      if (!previous && flags.out !== undefined) warnOfRestart(flags.out);
      const options = {
        ...signer,
        issuer,
        previous: previous?.item,
        number: flags.number ?? (previous ? undefined : 1),
        revoked: revoked.map(({ serialNumber }) => ({ serialNumber, date, reason })),
        nextUpdate: flags.nextUpdate ?? new Date(Date.now() + (days ?? DEFAULT_DAYS) * DAY_MS),
        extensions: flags.extension,
        allowLoss: flags.allowLoss,
      };
      return () => createCrl(session.keys, options);
    });
    const deed =
      reason === 'removeFromCRL'
        ? 'lifted the hold on'
        : reason === 'certificateHold'
          ? 'put on hold'
          : 'revoked';
    for (const { description } of revoked) tell(`${deed} ${description}.`);
    return exitCode;
  },
};
