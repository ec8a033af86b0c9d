import { KeyslotError, quote } from '../errors.js';
import type { ExportOptions } from '../key/export-options.js';
import { Key } from '../key/key.js';
import { requirePart } from '../key/state.js';
import type { Registry } from '../methods/registry.js';
import type { Services } from '../services/services.js';
import { checkChoice } from '../settings/validate.js';
import { passphraseBytes } from '../text/passphrase.js';
import type { Warning } from '../warnings.js';
import type { Format } from './format.js';
import type { OutputInfo } from './outputs.js';

export interface Exporter {
  readonly registry: Registry;
  services(): Services;
  formats(): readonly Format[];
  outputs(): readonly OutputInfo[];
  readonly warn: (warning: Warning) => void;
}

const TYPES = ['spki', 'pkcs8', 'pkcs1', 'sec1', 'traditional', 'parameters'];

export function isAsn1(format: string): boolean {
  return format === 'pem' || format === 'der';
}

/** A type that the format would ignore could bring out a private key when a public one was meant. */
function checkType(host: Exporter, { type, format = 'pem' }: ExportOptions): void {
  if (type === undefined) return;
  if (!TYPES.includes(type))
    checkChoice(
      type,
      host.outputs().flatMap((output) => output.type ?? []),
      'export type',
    );
  const fitting =
    format === 'raw-public' ? ['spki'] : format === 'raw-private' ? ['pkcs8'] : ['spki', 'pkcs8'];
  if (isAsn1(format) || fitting.includes(type)) return;
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    `The type ${type} does not go with the format ${quote(format)}. Leave it out.`,
  );
}

function checkEncryption(
  keys: readonly Key[],
  { passphrase, type }: ExportOptions,
  output: OutputInfo | undefined,
): void {
  if (!(typeof passphrase === 'string' || ArrayBuffer.isView(passphrase)) || passphrase.length === 0) {
    const what = output?.needsPassphrase ? `The format ${output.format}` : 'Encrypting a key';
    throw new KeyslotError('INVALID_ARGUMENT', `${what} needs a passphrase that is not empty.`);
  }
  if (typeof passphrase === 'string') passphraseBytes(passphrase).fill(0);
  if (output?.needsPassphrase) return;
  for (const key of keys) requirePart(Key.stateOf(key), 'private', 'encrypt it');
  if (type === 'spki' || type === 'parameters')
    throw new KeyslotError('INVALID_ARGUMENT', `The ${type} form holds no secrets and cannot be encrypted.`);
}

export function checkExportOptions(
  host: Exporter,
  keys: readonly Key[],
  options: ExportOptions,
  output: OutputInfo | undefined,
): void {
  const declared = host.registry.optionNames();
  checkType(host, options);
  if (
    output?.needsPassphrase ||
    declared.encrypt.some((name) => options[name as keyof ExportOptions] !== undefined)
  )
    checkEncryption(keys, options, output);
  const { format = 'pem' } = options;
  const warnOf = (foreignIn: (some: object) => string | undefined, subject: string) => {
    for (const [option, value] of Object.entries<unknown>({ ...options }))
      if (foreignIn({ [option]: value }) !== undefined)
        host.warn({ code: 'ignored', message: `The option "${option}" means nothing for ${subject}.` });
  };
  for (const algorithm of new Set(keys.map((key) => key.algorithm)))
    warnOf((some) => declared.foreignTo('algorithms', algorithm, ['export'], some), `${algorithm} keys`);
  // A format that declares nothing may take any option.
  if (output ?? isAsn1(format))
    warnOf(
      (some) => declared.foreignTo('formats', format, ['export', 'encrypt'], some),
      `the format ${format}`,
    );
}
