import {
  type Entry,
  type FileSigner,
  type Keyslot,
  KeyslotError,
  type VerifiedFile,
  verifyFile,
  type VerifyFileOptions,
} from '@keyslot/core';
import { createTrustStore } from '@keyslot/x509';
import { algorithmText } from '../../summary/rows.js';
import { errorSummary } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { exitCodeFor, NO, usageError, YES } from '../exit.js';
import { explained } from '../failure.js';
import { descriptorOf } from '../files.js';
import { addDigestFlags, signatureOptions, type SigningFlags } from '../flags.js';
import { displayName } from '../names.js';
import { openOutput } from '../output.js';
import { repeated } from '../repeats.js';
import type { Session } from '../session.js';
import { withData } from '../signing/data.js';
import { addFormatFlags, splitOptions } from '../signing/flags.js';
import { factRows, factValues } from '../signing/signers.js';
import { escapeLine, jsonText, print, table } from '../terminal.js';
import {
  addValidationFlags,
  uncheckedBy,
  validationFlagIn,
  type ValidationFlags,
  validationOptions,
} from '../validating/flags.js';
import { entriesWith } from '../validating/inputs.js';
import { drawPath, summariesOf } from '../validating/path.js';

interface Flags extends ValidationFlags, Omit<SigningFlags, 'key' | 'der'> {
  signature: string;
  key?: string[];
  trust?: string[];
  anySigner?: boolean;
  certificates?: string[];
  format?: string;
  json?: boolean;
}

function checkFlags(flags: Flags): void {
  if ([flags.key, flags.trust, flags.anySigner].filter(Boolean).length !== 1)
    throw usageError(
      'Say whom you trust, with exactly one of --key, --trust and --any-signer. A key that comes inside a signature proves nothing.',
    );
  // A format may have a use of its own for the time.
  const stray = flags.trust ? undefined : validationFlagIn({ ...flags, at: undefined });
  if (stray !== undefined)
    throw usageError(`${stray} is about the signer's certificate chain, and needs --trust.`);
}

/** Each file's own key counts, so the files are kept apart. */
async function keysIn(session: Session, files: readonly string[]): Promise<Entry[][]> {
  const all = [];
  for (const file of files) {
    const entries = await session.entries(file);
    const { error } = entries.find((entry) => entry.error && !entry.symmetric) ?? {};
    if (error) throw new KeyslotError(error.code, `${displayName(file)}: ${error.message}`);
    all.push(entries);
  }
  return all;
}

async function trustOptions(session: Session, flags: Flags): Promise<VerifyFileOptions> {
  if (!flags.trust)
    return {
      anySigner: flags.anySigner,
      key: flags.key && (await keysIn(session, flags.key)),
      ...(flags.at && { at: flags.at }),
    };
  const roots = await entriesWith(session, flags.trust, 'certificate');
  return {
    trust: session.about('--trust', () => createTrustStore(session.keys, roots)),
    validation: await validationOptions(session, flags),
  };
}

async function verified(session: Session, file: string | undefined, flags: Flags): Promise<VerifiedFile> {
  const { keys } = session;
  const [own, option] = splitOptions(keys, 'verifyOptions', flags.option);
  const signature = await session.bytesOf(flags.signature, '--signature');
  const options = {
    ...own,
    ...(await trustOptions(session, flags)),
    format: flags.format,
    signature: signatureOptions({ ...flags, option: { ...option } }),
    certificates: flags.certificates && (await entriesWith(session, flags.certificates, 'certificate')),
  };
  if (file === undefined) return verifyFile(keys, signature, options);
  return withData(session, file, 'Verifying', (data) => verifyFile(keys, signature, { ...options, data }));
}

function signerText(
  keys: Keyslot,
  { key, facts = [], chain }: FileSigner,
  index: number,
  all: readonly FileSigner[],
): string {
  const rows = [...factRows(facts), ['Key', algorithmText(key)], ['Key fingerprint', key.fingerprint()]];
  const path = chain ? drawPath(summariesOf(keys, chain), new Map([[chain.length - 1, '← trusted']])) : '';
  return `${all.length > 1 ? `Signer ${index + 1}\n` : ''}${table(rows, '  ')}${path}`;
}

function yesText(
  { format, signers: { length }, content }: VerifiedFile,
  { key, trust, out }: Flags,
  file: string | undefined,
): string {
  const who = key ? 'a key that you gave' : trust ? 'a trusted certificate' : 'the key that it names itself';
  const inside =
    content && file === undefined
      ? `; it holds ${content.length} bytes${out === undefined ? ', which --out writes' : ''}`
      : '';
  return `${length > 1 ? `each of ${length} signatures` : 'the signature'} (${format}) is by ${who}${inside}`;
}

function notCheckedBy(result: VerifiedFile, flags: Flags): string[] {
  const anyone = flags.anySigner
    ? ['who the signer is: only the arithmetic was checked, and anyone can make such a signature']
    : [];
  return [
    ...anyone,
    ...(flags.trust
      ? uncheckedBy(
          flags,
          result.signers.map(({ chain = [] }) => chain),
        )
      : []),
    ...result.notChecked,
  ];
}

export const verifyFileCommand: Subcommand<Flags> = {
  name: 'verify-file',
  givesVerdict: true,
  summary: "check a file's signature",
  description: 'You must say whom you trust, with --key, --trust or --any-signer.',
  examples: [
    'keyslot verify-file app.tgz --signature app.tgz.sig --key release.pub',
    'keyslot verify-file app.tgz --signature app.tgz.p7s --trust root.crt --purpose codeSigning',
    'keyslot verify-file --signature message.p7m --key sender.crt --out message.txt',
  ],
  configure(command, keys) {
    command
      .argument(
        '[file]',
        'the file that was signed, or - for standard input; leave it out if the signature holds it',
      )
      .requiredOption('--signature <file>', 'the signature')
      .option('--key <file>', 'keys or certificates that may have signed; repeat it for more', repeated)
      .option(
        '--trust <file>',
        "roots that the signer's certificate must lead to; repeat it for more",
        repeated,
      )
      .option('--any-signer', 'check only the arithmetic, under the key that the signature names')
      .option('--certificates <file>', 'certificates that the signature lacks; repeat it for more', repeated)
      .option('-o, --out <file>', 'write the content that the signature holds, once it has verified')
      .option('--force', 'replace the --out file if it exists')
      .option('--json', 'print one JSON array');
    addValidationFlags(command);
    addDigestFlags(command, keys, 'for raw: the hash that was signed (default: that of the key)');
    addFormatFlags(command, keys, 'verifyOptions', 'told from the signature');
  },
  async run(session, [file], flags) {
    checkFlags(flags);
    const { signature, key = [], trust = [], certificates = [], crl = [], out, json } = flags;
    const inputs = [
      ...(file === undefined ? [] : [file]),
      signature,
      ...key,
      ...trust,
      ...certificates,
      ...crl,
    ];
    const write = out === undefined ? undefined : openOutput(session, flags, inputs);
    // The verdict must not be mixed into the content.
    const say =
      out !== undefined && (out === '-' || descriptorOf(out) === process.stdout.fd)
        ? (text: string) => process.stderr.write(text)
        : print;
    const name = displayName(file ?? signature);
    let result;
    try {
      result = await verified(session, file, flags);
    } catch (cause) {
      if (!(cause instanceof KeyslotError) || (cause.code === 'INVALID_ARGUMENT' && !json)) throw cause;
      const [error, exitCode] = [explained(cause), exitCodeFor(cause)];
      const word = exitCode === NO ? 'bad' : 'unknown';
      const record = {
        result: word,
        message: error.message,
        file: name,
        error: { ...errorSummary(error), reason: cause.reason },
      };
      say(json ? jsonText([record]) : table([[word, name, error.message]]));
      return exitCode;
    }
    if (write && !result.content)
      throw usageError('The signature is detached, so --out has nothing to write.');
    if (result.content) write?.(result.content, { secret: false });
    const [message, notChecked] = [yesText(result, flags, file), notCheckedBy(result, flags)];
    if (json) {
      const signers = result.signers.map(({ key: own, facts = [], chain }) => ({
        ...factValues(facts),
        fingerprint: own.fingerprint(),
        chain: chain && summariesOf(session.keys, chain),
      }));
      say(jsonText([{ result: 'good', message, file: name, format: result.format, signers, notChecked }]));
      return YES;
    }
    say(
      table([['good', name, message]]) +
        result.signers.map((...each) => signerText(session.keys, ...each)).join(''),
    );
    if (notChecked.length > 0) say(`${escapeLine(`Not checked: ${notChecked.join('; ')}.`)}\n`);
    return YES;
  },
};
