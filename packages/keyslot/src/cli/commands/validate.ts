import { type Entry, KeyslotError, leavesOf } from '@keyslot/core';
import { type Certificate, createTrustStore, type TrustStore, type ValidPath } from '@keyslot/x509';
import { errorSummary } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { COULD_NOT_TELL, NO, YES } from '../exit.js';
import { explained } from '../failure.js';
import { displayName, withoutSecret } from '../names.js';
import { repeated } from '../repeats.js';
import type { Session } from '../session.js';
import { escapeLine, print, printJson, table, tell } from '../terminal.js';
import {
  addValidationFlags,
  purposeOf,
  uncheckedBy,
  type ValidationFlags,
  validationOptions,
} from '../validating/flags.js';
import { entriesOfFile, entriesWith, intermediatesIn } from '../validating/inputs.js';
import { drawPath, summariesOf } from '../validating/path.js';

interface Flags extends ValidationFlags {
  trust?: string[];
  intermediates?: string[];
  json?: boolean;
}

const RESULTS = { [YES]: 'trusted', [NO]: 'untrusted', [COULD_NOT_TELL]: 'unknown' };

async function trustStore(session: Session, files: readonly string[] | undefined): Promise<TrustStore> {
  const roots = files && (await entriesWith(session, files, 'certificate'));
  if (roots) return session.about('--trust', () => createTrustStore(session.keys, roots));
  const { rootCertificates } = await import('node:tls');
  tell(
    `Trusting the ${rootCertificates.length} roots that are built into Node ${process.version}. For others, give --trust.`,
  );
  return createTrustStore(session.keys, rootCertificates);
}

function uncheckedIn(entries: readonly Entry[]): string[] {
  const certificates = entries.flatMap(({ kind, der }) => (kind === 'certificate' && der ? { der } : []));
  const { size } = new Set(leavesOf(certificates).map(({ der }) => der.join()));
  const isLocked = entries.some(({ kind, key }) => kind === 'private' && !key);
  return [
    ...(size > 1 ? [`the file's other leaves, of which it has ${size - 1}`] : []),
    ...(isLocked ? ["whether the file's private key is the certificate's (--passin)"] : []),
  ];
}

/** The library's messages name its functions and options, and here a command or a flag is what helps. */
function withCommandAdvice(error: KeyslotError, file: string): string {
  const name = /^[\w./-]+$/.test(file) ? file : 'FILE';
  return explained(error)
    .message.replace(
      /Put the leaf first, as sortChain does\.$/,
      `To sort them: keyslot convert ${name} --to certificates`,
    )
    .replace(/or lower minSecurityBits\.$/, 'or lower --min-security-bits.');
}

async function judged(
  session: Session,
  file: string,
  flags: Flags,
): Promise<(ValidPath & { others: string[] }) | KeyslotError> {
  try {
    const trust = await trustStore(session, flags.trust);
    const intermediates = await intermediatesIn(session, flags.intermediates);
    const options = await validationOptions(session, flags);
    const entries = await entriesOfFile(session, file);
    const path = await trust.validate(entries, { ...options, intermediates });
    return { ...path, others: uncheckedIn(entries) };
  } catch (error) {
    if (error instanceof KeyslotError && (error.code !== 'INVALID_ARGUMENT' || flags.json)) return error;
    throw error;
  }
}

function yesText(flags: Flags, chain: readonly Certificate[]): string {
  const names = [flags.host, flags.email].filter((name) => name !== undefined).join(' and ');
  const purpose = purposeOf(flags);
  return [
    chain.length > 1 ? 'it leads to a trusted root' : 'it is itself among the roots',
    names && `is for ${names}`,
    purpose !== 'any' && `may be used for ${purpose}`,
    flags.crl && chain.length > 1 && 'is not revoked',
  ]
    .filter(Boolean)
    .join(', ');
}

export const validate: Subcommand<Flags> = {
  name: 'validate',
  givesVerdict: true,
  summary: 'tell whether a certificate is trusted',
  description:
    'It builds a path to a trusted root, and checks its signatures, dates, constraints and purpose. Nothing is fetched from the network.',
  examples: [
    'keyslot validate fullchain.pem --host example.com',
    'keyslot validate client.crt --trust root.crt --intermediates ca.crt --purpose clientAuth',
    'keyslot validate server.crt --trust ca.crt --crl ca.crl --at 2030-01-31',
  ],
  configure(command) {
    command
      .argument('<file>', 'the certificate, and after it any intermediates, or - for standard input')
      .option(
        '--trust <file>',
        "the roots to trust, in a file or folder; repeat it for more (default: Node's)",
        repeated,
      )
      .option(
        '--intermediates <file>',
        'certificates that may complete the path; repeat it for more',
        repeated,
      );
    addValidationFlags(command);
    command.option('--json', 'print one JSON array');
  },
  async run(session, [file = ''], flags) {
    const outcome = await judged(session, file, flags);
    const error = outcome instanceof KeyslotError ? outcome : undefined;
    const exitCode = error ? (error.code === 'UNTRUSTED' ? NO : COULD_NOT_TELL) : YES;
    const chain: readonly Certificate[] = outcome.chain ?? [];
    const message = error ? withCommandAdvice(error, file) : yesText(flags, chain);
    const path = chain.length > 0 ? summariesOf(session.keys, chain) : [];
    const depth = error?.certificate && chain.indexOf(error.certificate);
    const notChecked = 'others' in outcome ? [...outcome.others, ...uncheckedBy(flags, [chain])] : undefined;
    if (flags.json) {
      printJson([
        {
          ...{ result: RESULTS[exitCode], message, file: withoutSecret(file), chain: path, notChecked },
          policies: 'policies' in outcome ? outcome.policies : undefined,
          error: error && { ...errorSummary(error), message, reason: error.reason, depth },
        },
      ]);
      return exitCode;
    }
    print(table([[RESULTS[exitCode], displayName(file), message]]));
    print(
      drawPath(
        path,
        new Map([error ? [depth ?? -1, `← ${error.reason ?? ''}`] : [path.length - 1, '← trusted']]),
      ),
    );
    if (notChecked?.length) print(`${escapeLine(`Not checked: ${notChecked.join('; ')}.`)}\n`);
    return exitCode;
  },
};
