import type { Entry, ExportOptions, Key } from '@keyslot/core';
import { sortChain } from '@keyslot/x509';
import { Option } from 'commander';
import { certificatesIn, keysIn } from '../collections.js';
import type { Subcommand } from '../command.js';
import { addEncryptionFlags, type EncryptionFlags, encryptionOptions } from '../encryption.js';
import { usageError, YES } from '../exit.js';
import { wholeNumber } from '../flags.js';
import { addOutputFlags, openOutput, type OutputFlags } from '../output.js';
import { withProgress } from '../progress.js';
import type { Session } from '../session.js';
import { jsonText, tell } from '../terminal.js';

const TYPES = ['spki', 'pkcs8', 'pkcs1', 'sec1', 'traditional', 'parameters'] as const;
const OTHERS = ['pem', 'jwk', 'jwks', 'openssh', 'raw-public', 'raw-private', 'certificates'] as const;

interface Flags
  extends
    OutputFlags,
    EncryptionFlags,
    Pick<ExportOptions, 'pointForm' | 'curveForm' | 'privateForm' | 'allowLoss' | 'comment'> {
  to: (typeof TYPES | typeof OTHERS)[number];
  public?: boolean;
  entry?: number;
}

interface Result {
  data: string | Uint8Array;
  secret: boolean;
}

function checkFlags(files: readonly string[], flags: Flags): void {
  const { to } = flags;
  const isMany = to === 'jwks' || to === 'certificates' || (to === 'openssh' && flags.public);
  if (files.length > 1 && !isMany)
    throw usageError('Several files go only into --to jwks, --to certificates, or --to openssh --public.');
  if (flags.der && to !== 'certificates' && !TYPES.some((type) => type === to))
    throw usageError(`--der does not go with --to ${to}. Leave one out.`);
  if (flags.public && ['pkcs8', 'sec1', 'raw-private'].includes(to))
    throw usageError(`${to} is for private keys. For the public half, use --to spki.`);
  if (
    flags.encrypt &&
    (flags.public || !['pem', 'pkcs8', 'pkcs1', 'sec1', 'traditional', 'openssh'].includes(to))
  ) {
    throw usageError('Only a private key can be encrypted, as pkcs8, pkcs1, sec1, traditional or openssh.');
  }
}

async function entriesToConvert(session: Session, file: string, { entry }: Flags): Promise<Entry[]> {
  const entries = await session.entries(file);
  const chosen = entry === undefined ? entries : entries.filter((_, index) => index + 1 === entry);
  if (chosen.length > 0) return chosen;
  throw usageError(`--entry must be from 1 to ${entries.length}, as "keyslot inspect" numbers them.`);
}

async function chooseKeys(session: Session, files: readonly string[], flags: Flags): Promise<Key[]> {
  const { keys } = session;
  const chosen = [];
  for (const file of files) {
    const found = session.pick(file, await entriesToConvert(session, file, flags), (entries) => {
      const isPublicOnly = flags.public ?? entries.every(({ kind }) => kind !== 'private');
      if (flags.to === 'jwks' || (flags.to === 'openssh' && isPublicOnly)) return keysIn(entries);
      if (flags.to === 'pem' && entries.some(({ der }) => der))
        tell('warning: --to pem writes only the key. For certificates, use --to certificates.');
      return [flags.to === 'parameters' ? keys.readParameters(entries) : keys.readKey(entries)];
    });
    chosen.push(...found);
  }
  const wantsPublic = flags.public ?? (flags.to === 'spki' || flags.to === 'raw-public');
  return wantsPublic ? chosen.map((key) => key.publicKey()) : chosen;
}

function toJwkSet(keys: readonly Key[], { allowLoss }: Flags): string {
  const members = keys.map((key) => {
    const jwk = key.export({ format: 'jwk', allowLoss });
    return { ...jwk, kid: jwk.kid ?? key.thumbprint() };
  });
  const distinct = new Map(members.map((jwk) => [JSON.stringify(jwk), jwk]));
  if (keys.some(({ type }) => type === 'private'))
    tell('warning: this set holds private keys. For one to publish, add --public.');
  return jsonText({ keys: [...distinct.values()] });
}

async function convertKeys(session: Session, files: readonly string[], flags: Flags): Promise<Result> {
  const { to, der, pointForm, curveForm, privateForm, allowLoss, comment } = flags;
  const keys = await chooseKeys(session, files, flags);
  const secret = keys.some(({ type }) => type === 'private');
  if (to === 'jwks') return { data: toJwkSet(keys, flags), secret };
  if (to === 'jwk') return { data: jsonText(keys[0]?.export({ format: 'jwk', allowLoss })), secret };
  const type = TYPES.find((candidate) => candidate === to);
  const options = {
    type,
    format: type ? (der ? 'der' : 'pem') : to,
    pointForm,
    curveForm,
    privateForm,
    allowLoss,
    comment,
    ...(await encryptionOptions(session, flags)),
  };
  const written = await withProgress('Writing', () =>
    keys.map((key) => key.export(options) as string | Uint8Array),
  );
  return { data: written.length === 1 && written[0] ? written[0] : written.join(''), secret };
}

async function convertCertificates(
  session: Session,
  files: readonly string[],
  flags: Flags,
): Promise<Result> {
  const { der } = flags;
  const chains = [];
  let secret: Key | undefined;
  for (const file of files) {
    const entries = await entriesToConvert(session, file, flags);
    chains.push(session.pick(file, entries, () => certificatesIn(session.keys, entries)));
    secret ??= entries.find(({ key }) => key?.type === 'private')?.key;
  }
  const certificates = sortChain(chains.flat(), secret);
  const [first, ...others] = certificates;
  if (der && others.length > 0)
    throw usageError('A DER file holds one certificate, and there are several. Leave out --der.');
  return {
    data:
      der && first
        ? first.export({ format: 'der' })
        : certificates.map((certificate) => certificate.export()).join(''),
    secret: false,
  };
}

export const convert: Subcommand<Flags> = {
  name: 'convert',
  summary: 'write a key in another format',
  description: `The result is not encrypted unless you ask.

  pkcs8, spki, pem      "BEGIN PRIVATE KEY", "BEGIN PUBLIC KEY", or as fits
  pkcs1, sec1           "BEGIN RSA …" and "BEGIN EC …", for older software
  traditional           whichever of those two fits
  jwk, jwks             JSON, as JOSE uses it: one key, or a set
  openssh               a private key, or with --public an authorized_keys line
  certificates          its certificates, in the order a web server wants
  parameters            only the curve or group
  raw-public            the key's bare bytes; likewise raw-private`,
  examples: [
    'keyslot convert id_ed25519 --to pkcs8 --out key.pem',
    'keyslot convert server.key --to pkcs8 --encrypt --out locked.key',
    'keyslot convert site.pfx --to certificates --out fullchain.pem',
    'keyslot convert a.pem b.pem --to jwks --public',
  ],
  configure(command) {
    command
      .argument('<file...>', 'a key in any format, or - for standard input')
      .addOption(
        new Option('--to <format>', 'the format to write')
          .choices([...TYPES, ...OTHERS])
          .makeOptionMandatory(),
      )
      .option('--public', 'write only the public half')
      .option(
        '--entry <n>',
        'which entry of a file that holds several, as "keyslot inspect" numbers them',
        wholeNumber,
      )
      .option('--comment <text>', "an OpenSSH key's comment (default: the one it has)")
      .option('--allow-loss', 'go on when the format cannot hold all that the key says')
      .addOption(
        new Option('--point-form <form>', 'how to write an EC point').choices([
          'uncompressed',
          'compressed',
          'hybrid',
        ]),
      )
      .addOption(
        new Option('--curve-form <form>', 'name an EC curve, or spell it out').choices(['named', 'explicit']),
      )
      .addOption(
        new Option('--private-form <form>', 'how to write an ML-DSA or ML-KEM key (default: seed)').choices([
          'seed',
          'expanded',
          'both',
        ]),
      );
    addEncryptionFlags(command);
    addOutputFlags(command);
  },
  async run(session, files, flags) {
    checkFlags(files, flags);
    const write = openOutput(session, flags, files);
    const { data, secret } = await (flags.to === 'certificates' ? convertCertificates : convertKeys)(
      session,
      files,
      flags,
    );
    write(data, { secret });
    return YES;
  },
};
