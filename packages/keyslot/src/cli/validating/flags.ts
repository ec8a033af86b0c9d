import type { Certificate, ValidateOptions } from '@keyslot/x509';
import { Command, Option } from 'commander';
import { usageError } from '../exit.js';
import { isoDate, wholeNumber } from '../flags.js';
import { repeated } from '../repeats.js';
import type { Session } from '../session.js';
import { entriesWith } from './inputs.js';

// The flags for the options of `validate`.

export interface ValidationFlags {
  host?: string;
  email?: string;
  purpose?: string;
  at?: Date;
  crl?: string[];
  revocation?: 'all' | 'leaf';
  minSecurityBits?: number;
  policy?: string[];
  requireExplicitPolicy?: boolean;
  inhibitPolicyMapping?: boolean;
  inhibitAnyPolicy?: boolean;
}

export function addValidationFlags(command: Command): void {
  command
    .option('--host <name>', 'the DNS name or IP address that the certificate must be for')
    .option('--email <address>', 'the e-mail address that it must be for')
    .option(
      '--purpose <name>',
      'an extended key usage, such as clientAuth, or its OID (default: serverAuth with --host, and otherwise any)',
    )
    .option('--at <time>', 'the time to judge it at, such as 2030-01-31T12:00Z (default: now)', isoDate)
    .option(
      '--crl <file>',
      'a CRL; with one, every certificate below the root needs one; repeat it for more',
      repeated,
    )
    .addOption(new Option('--revocation <which>', 'which certificates need a CRL').choices(['all', 'leaf']))
    .option(
      '--min-security-bits <n>',
      'the least strength of keys and signatures (default: 112)',
      wholeNumber,
    )
    .option(
      '--policy <oid>',
      'a certificate policy that the path must have; repeat it to accept others',
      repeated,
    )
    .option('--require-explicit-policy', 'the path must have some certificate policy')
    .option('--inhibit-policy-mapping', 'let no policy stand for another')
    .option('--inhibit-any-policy', 'do not let anyPolicy stand for every policy');
}

/** The first of these flags that is given. */
export function validationFlagIn(flags: ValidationFlags): string | undefined {
  const command = new Command();
  addValidationFlags(command);
  return command.options.find(
    (option) => flags[option.attributeName() as keyof ValidationFlags] !== undefined,
  )?.long;
}

export function purposeOf({ purpose, host }: ValidationFlags): string {
  return purpose ?? (host === undefined ? 'any' : 'serverAuth');
}

export async function validationOptions(session: Session, flags: ValidationFlags): Promise<ValidateOptions> {
  const { host, email, at, crl, revocation, minSecurityBits, policy } = flags;
  if (revocation && !crl) throw usageError('--revocation needs a --crl. Keyslot fetches nothing.');
  return {
    ...{ purpose: purposeOf(flags), host, email, at, revocation, minSecurityBits },
    crls: crl && (await entriesWith(session, crl, 'crl')),
    certificatePolicies: {
      acceptable: policy,
      // Otherwise a path with none of them would pass.
      requireExplicit: flags.requireExplicitPolicy ?? policy !== undefined,
      inhibitMapping: flags.inhibitPolicyMapping,
      inhibitAny: flags.inhibitAnyPolicy,
    },
  };
}

/** What a yes says nothing about. */
export function uncheckedBy(flags: ValidationFlags, chains: readonly (readonly Certificate[])[]): string[] {
  const endsEarly = chains.some(
    (chain) => chain.length === 1 || chain.at(-1)?.subject !== chain.at(-1)?.issuer,
  );
  return [
    (flags.host ?? flags.email) === undefined && 'whom it is for (--host, --email)',
    purposeOf(flags) === 'any' && 'its purpose (--purpose)',
    !flags.crl && 'revocation (--crl)',
    flags.crl !== undefined &&
      endsEarly &&
      'revocation of the trusted certificate itself, which needs no CRL',
    flags.revocation === 'leaf' && 'revocation of the CAs (--revocation all)',
  ].filter((each) => each !== false);
}
