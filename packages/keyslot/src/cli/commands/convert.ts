import {
  bytes,
  type Entry,
  type ExportOptions,
  type Key,
  type Keyslot,
  type OutputInfo,
} from '@keyslot/core';
import { type Certificate, sortChain } from '@keyslot/x509';
import { writeCertificates } from '../certificate-file.js';
import { describeEntry } from '../choices.js';
import { certificatesIn, keysIn, withoutSecrets } from '../collections.js';
import type { Subcommand } from '../command.js';
import { addEncryptionFlags, type EncryptionFlags, encryptionOptions } from '../encryption.js';
import { usageError, YES } from '../exit.js';
import { wholeNumber } from '../flags.js';
import { displayName } from '../names.js';
import { addOutputFlags, openOutput, type OutputFlags } from '../output.js';
import { addOptionFlag, addPackFlags, type PackFlags } from '../pack-flags.js';
import { withProgress } from '../progress.js';
import type { Session } from '../session.js';
import { type Target, targetNamed, targetsOf } from '../targets.js';
import { jsonText, table, tell } from '../terminal.js';

interface Flags extends OutputFlags, EncryptionFlags, PackFlags, Pick<ExportOptions, 'allowLoss'> {
  to: string;
  public?: boolean;
  entry?: number;
}

interface Result {
  data: string | Uint8Array;
  secret: boolean;
}

function namesOf(keys: Keyslot, test: (target: Target) => unknown): string {
  return targetsOf(keys)
    .filter(test)
    .map(({ format }) => format)
    .join(', ');
}

function checkFlags(keys: Keyslot, files: readonly string[], flags: Flags, target: Target): void {
  const { format, holds, several = false } = target;
  if (files.length > 1 && !several)
    throw usageError(`Several files go only into these formats: ${namesOf(keys, (each) => each.several)}.`);
  if (flags.der && target.type === undefined && format !== 'certificates')
    throw usageError(`--der does not go with --to ${format}. Leave one out.`);
  if (flags.public && holds.includes('private') && !holds.includes('public'))
    throw usageError(`${format} is for private keys. For the public half, use --to spki.`);
  if (flags.encrypt && (flags.public || !target.encrypts))
    throw usageError(
      `${flags.public ? 'Only a private key can be encrypted, and only as' : `--to ${format} cannot be encrypted. These can`}: ${namesOf(keys, (each) => each.encrypts)}.`,
    );
}

async function entriesToConvert(session: Session, file: string, { entry, to }: Flags): Promise<Entry[]> {
  const entries = await session.entries(file);
  if (
    targetNamed(session.keys, to).holds.includes('certificate') &&
    entries.some(({ certificates }) => certificates?.().length)
  )
    tell(
      `warning: ${displayName(file)}: the certificates that a key carries inside itself, as in "x5c", are not written.`,
    );
  const chosen = entry === undefined ? entries : entries.filter((_, index) => index + 1 === entry);
  if (chosen.length > 0) return chosen;
  throw usageError(`--entry must be from 1 to ${entries.length}, as "keyslot inspect" numbers them.`);
}

/** What of a file goes into the output: all of it, all its keys, or its one key. */
function choose(
  keys: Keyslot,
  entries: Entry[],
  flags: Flags,
  { format, holds, several }: Target,
): readonly (Entry | Key)[] {
  if (holds.includes('certificate')) {
    const all = withoutSecrets(entries).filter(({ kind }) => kind !== 'parameters');
    const unreadable = all.find(({ error, der }) => error && !der)?.error;
    if (unreadable) throw unreadable;
    return all;
  }
  const isPublicOnly = flags.public ?? entries.every(({ kind }) => kind !== 'private');
  if (several === 'public' ? isPublicOnly : several) return keysIn(entries);
  if (format === 'pem' && entries.some(({ der }) => der))
    tell('warning: --to pem writes only the key. For certificates, use --to certificates.');
  return [format === 'parameters' ? keys.readParameters(entries) : keys.readKey(entries)];
}

async function convertKeys(
  session: Session,
  files: readonly string[],
  flags: Flags,
  target: Target,
): Promise<Result> {
  const { keys } = session;
  const { type, format, holds, needsPassphrase } = target;
  const parts = [];
  for (const file of files)
    parts.push(
      session.pick(file, await entriesToConvert(session, file, flags), (entries) =>
        choose(keys, entries, flags, target),
      ),
    );
  const wantsPublic = flags.public ?? !holds.includes('private');
  const entries = keys
    .read(parts.flat())
    .map((entry) =>
      wantsPublic && entry.key?.type === 'private'
        ? { kind: 'public' as const, key: entry.key.publicKey(), marks: entry.marks }
        : entry,
    );
  const options = {
    ...flags.option,
    type,
    format: type ? (flags.der ? 'der' : 'pem') : format,
    allowLoss: flags.allowLoss,
    ...(await encryptionOptions(session, { ...flags, encrypt: flags.encrypt ?? needsPassphrase })),
  };
  const written = await withProgress('Writing', () => keys.exportAllAsync(entries, options));
  return {
    data: typeof written === 'string' || written instanceof Uint8Array ? written : jsonText(written),
    secret: entries.some(({ key }) => key?.type === 'private'),
  };
}

async function convertCertificates(
  session: Session,
  files: readonly string[],
  flags: Flags,
): Promise<Result> {
  const [chains, all] = [[], []] as [Certificate[][], Entry[][]];
  for (const file of files) {
    const entries = await entriesToConvert(session, file, flags);
    chains.push(session.pick(file, entries, () => certificatesIn(session.keys, entries)));
    all.push(entries);
  }
  const entries = all.flat();
  const secret = entries.find(({ key }) => key?.type === 'private')?.key;
  if (entries.some(({ kind }) => kind === 'crl' || kind === 'request'))
    tell('warning: --to certificates leaves out the CRLs and requests of the input.');
  const sorted = sortChain(chains.flat(), secret);
  const first = entries.find(({ der }) => der && sorted[0] && bytes.equal(der, sorted[0].der));
  if (first && first !== entries.find(({ kind }) => kind === 'certificate'))
    tell(`The chain now starts with ${describeEntry(session.keys, first)}.`);
  return {
    data: writeCertificates(session.keys, sorted, entries, flags),
    secret: false,
  };
}

function formatsHelp(targets: readonly OutputInfo[]): string {
  return `\nFormats:\n${table(
    targets.map(({ format, help }) => [format, help]),
    '  ',
  ).trimEnd()}`;
}

export const convert: Subcommand<Flags> = {
  name: 'convert',
  summary: 'write a key in another format',
  description: 'The result is not encrypted unless you ask, or the format always is.',
  examples: [
    'keyslot convert id_ed25519 --to pkcs8 --out key.pem',
    'keyslot convert server.key --to pkcs8 --encrypt --out locked.key',
    'keyslot convert site.pfx --to certificates --out fullchain.pem',
    'keyslot convert a.pem b.pem --to jwks --public',
  ],
  configure(command, keys) {
    const { registry } = keys;
    command
      .argument('<file...>', 'a key in any format, a URI, or - for standard input')
      .requiredOption('--to <format>', 'one of the formats below')
      .option('--public', 'write only the public half')
      .option(
        '--entry <n>',
        'which entry of a file that holds several, as "keyslot inspect" numbers them',
        wholeNumber,
      )
      .option('--allow-loss', 'go on when the format cannot hold all that the key says')
      .addHelpText('after', () => formatsHelp(targetsOf(keys)));
    addOutputFlags(command);
    addOptionFlag(command, { ...registry.options('export'), ...registry.options('encrypt') });
    addEncryptionFlags(command, keys);
    addPackFlags(command, registry.options('export'));
  },
  async run(session, files, flags) {
    const target = targetNamed(session.keys, flags.to);
    checkFlags(session.keys, files, flags, target);
    const write = openOutput(session, flags, files);
    const { data, secret } = await (flags.to === 'certificates' ? convertCertificates : convertKeys)(
      session,
      files,
      flags,
      target,
    );
    write(data, { secret });
    return YES;
  },
};
