import { asKeyslotError, KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { asBytes } from '../bytes/snapshot.js';

/** Text, its bytes, or a function that is called at most once, and only if a passphrase is needed. */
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
  const { lock, format, label, line } = entry;
  if (!lock) return [entry];
  try {
    return (await lock.open(passphrase)).map((inner) => ({ ...inner, format, label, line, encrypted: true }));
  } catch (error) {
    return [{ ...entry, error: asKeyslotError(error, 'decrypting') }];
  }
}

async function unlockIfEmpty(entry: Entry): Promise<Entry[]> {
  const opened = entry.lock?.mayBeEmpty ? await unlockOne(entry, new Uint8Array()) : [entry];
  return opened[0]?.lock ? [entry] : opened;
}

async function inTurn(entries: readonly Entry[], open: (entry: Entry) => Promise<Entry[]>): Promise<Entry[]> {
  const opened = [];
  for (const entry of entries) opened.push(await open(entry));
  return opened.flat();
}

/** Replaces each locked entry by what it holds. One that stays locked carries the reason. */
export async function unlockEntries(all: Entry[], given: Passphrase | undefined): Promise<Entry[]> {
  const isLocked = ({ lock }: Entry) => lock !== undefined;
  if (!all.some(isLocked)) return all;
  const entries = given === undefined || typeof given === 'function' ? await inTurn(all, unlockIfEmpty) : all;
  const passphrase = entries.some(isLocked) ? await bytesOf(given) : undefined;
  if (!passphrase) return entries;
  const unlocked = await inTurn(entries, (entry) => unlockOne(entry, passphrase));
  passphrase.fill(0);
  return unlocked;
}
