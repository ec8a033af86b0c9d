import { readFileSync } from 'node:fs';
import { decodeText, KeyslotError } from '@keyslot/core';
import { usageError } from './exit.js';
import { promptHidden } from './prompt.js';

/** The first line. Bytes that are not UTF-8 stay as they are, as they do for OpenSSL. */
function firstLineOf(path: string, flag: string): string | Uint8Array {
  let content: Buffer;
  try {
    content = readFileSync(path);
  } catch {
    throw new KeyslotError('IO', `Cannot read ${path}, the file that ${flag} names.`);
  }
  const { text, encoding } = decodeText(content);
  const firstLine = (whole: string) => whole.split(/\r?\n/, 1)[0] ?? '';
  return encoding === 'windows-1252'
    ? Buffer.from(firstLine(content.toString('latin1')), 'latin1')
    : firstLine(text);
}

/** The passphrase that `env:NAME`, `file:PATH` or `pass:TEXT` gives. A mistaken value may be the secret itself, so it is never shown. */
export function passphraseFrom(source: string, flag: string): string | Uint8Array {
  const [, kind, value = ''] = /^(env|file|pass):(.*)$/s.exec(source) ?? [];
  if (kind === undefined) throw usageError(`${flag} takes env:NAME, file:PATH or pass:TEXT.`);
  const passphrase = kind === 'env' ? process.env[value] : kind === 'file' ? firstLineOf(value, flag) : value;
  if (passphrase === undefined) throw usageError(`The environment variable that ${flag} names is not set.`);
  return passphrase;
}

export async function newPassphrase(passout: string | undefined): Promise<string | Uint8Array> {
  if (passout !== undefined) return passphraseFrom(passout, '--passout');
  const passphrase = await promptHidden('New passphrase');
  if (passphrase === undefined)
    throw usageError(
      'There is no terminal to ask for a passphrase on. Add --passout env:NAME or --passout file:PATH.',
    );
  if ((await promptHidden('The same again')) !== passphrase)
    throw usageError('The two passphrases differ. Nothing was written.');
  return passphrase;
}
