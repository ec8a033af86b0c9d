import type { Key, Keyslot, SignOptions } from '@keyslot/core';
import { type Command, InvalidArgumentError } from 'commander';
import { usageError } from './exit.js';
import { addOutputFlags, type OutputFlags } from './output.js';
import { addOptionFlag, addPackFlags, type PackFlags } from './pack-flags.js';
import { joinOptions } from './repeats.js';
import type { Session } from './session.js';

export interface SigningFlags extends OutputFlags, PackFlags {
  key: string;
  digest?: string;
  pss?: boolean;
}

export function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

/** A date with no zone is UTC, so that a command means the same everywhere. */
export function isoDate(text: string): Date {
  const [, day, time = 'T00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)([T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const date = new Date(`${day ?? ''}T${time.slice(1)}${zone}`);
  if (day !== undefined && !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day))
    return date;
  throw new InvalidArgumentError('Give a date such as 2030-01-31, or 2030-01-31T12:00Z.');
}

export function addDigestFlags(command: Command, { registry }: Keyslot, help: string): void {
  command.option('--digest <name>', help).option('--pss', 'short for --padding pss');
  addOptionFlag(command, registry.options('sign'));
  addPackFlags(command, registry.options('sign'));
}

export function addSigningFlags(command: Command, keys: Keyslot): void {
  command.requiredOption('--key <file>', 'the private key that signs: a file in any format, or a URI');
  addOutputFlags(command);
  addDigestFlags(command, keys, 'the hash to sign with, such as sha384 (default: that of the key)');
}

export function signatureOptions({
  digest,
  pss,
  option,
}: Pick<SigningFlags, 'digest' | 'pss' | 'option'>): SignOptions {
  if (pss && (option?.padding ?? 'pss') !== 'pss')
    throw usageError('--pss and --padding disagree. Leave one out.');
  return joinOptions({ digest }, option, pss ? { padding: 'pss' } : {});
}

/** A public key is let through, because an engine may sign with it. */
export async function signerOptions(
  session: Session,
  flags: SigningFlags,
): Promise<{ key: Key; signature: SignOptions }> {
  const signature = signatureOptions(flags);
  return { key: await session.signingKey(flags.key), signature };
}
