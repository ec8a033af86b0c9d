import { asKeyslotError, KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { asBytes } from '../text/input.js';

/** Text, its bytes, or a function that is called at most once, and only if something is encrypted. */
export type Passphrase =
  string | Uint8Array | (() => string | Uint8Array | undefined | Promise<string | Uint8Array | undefined>);

async function bytesOf(passphrase: Passphrase | undefined): Promise<Uint8Array | undefined> {
  const given = typeof passphrase === 'function' ? await passphrase() : passphrase;
  if (given === undefined) return undefined;
  const bytes = typeof given === 'string' ? new TextEncoder().encode(given) : asBytes(given)?.slice();
  if (bytes) return bytes;
  throw new KeyslotError('INVALID_ARGUMENT', `A passphrase must be a string or bytes, not ${typeof given}.`);
}

async function unlockOne(entry: Entry, passphrase: Uint8Array): Promise<Entry[]> {
  const { unlock, format, label, line } = entry;
  if (!unlock) return [entry];
  try {
    return (await unlock(passphrase)).map((inner) => ({ ...inner, format, label, line, encrypted: true }));
  } catch (error) {
    return [{ ...entry, error: asKeyslotError(error, 'decrypting') }];
  }
}

/** Replaces each locked entry by what it holds. One that stays locked carries the reason. */
export async function unlockEntries(entries: Entry[], given: Passphrase | undefined): Promise<Entry[]> {
  const passphrase = entries.some(({ unlock }) => unlock) ? await bytesOf(given) : undefined;
  if (!passphrase) return entries;
  const unlocked = [];
  for (const entry of entries) unlocked.push(await unlockOne(entry, passphrase));
  passphrase.fill(0);
  return unlocked.flat();
}
