import { asBytes } from '../bytes/snapshot.js';
import { asKeyslotError, KeyslotError } from '../errors.js';
import type { Entry, Lock } from '../formats/entry.js';
import { passphraseBytes } from '../text/passphrase.js';
import type { Warning } from '../warnings.js';

type Given = string | Uint8Array | readonly (string | Uint8Array)[];

type Ask = () => Given | undefined | Promise<Given | undefined>;

/**
 * Text, its bytes, a list of those to try in turn, or a function that is called at most once, and only if a passphrase is needed.
 * When one more wrong PIN would lock a token, only the function's `atLastTry` is asked, which must say so to a person.
 */
export type Passphrase = Given | (Ask & { readonly atLastTry?: Ask });

// A store, a part of it, and a key inside that.
const MOST_LOCKS = 3;

/** Copies, to be zeroed after use. */
export function candidatesOf(given: Given | undefined): Uint8Array[] {
  const list: readonly unknown[] = given === undefined ? [] : Array.isArray(given) ? given : [given];
  return list.map((each) => {
    const bytes = typeof each === 'string' ? passphraseBytes(each) : asBytes(each)?.slice();
    if (bytes) return bytes;
    throw new KeyslotError('INVALID_ARGUMENT', `A passphrase must be a string or bytes, not ${typeof each}.`);
  });
}

/** Entries that share a lock are opened once, and replaced together. */
async function inTurn(entries: readonly Entry[], open: (entry: Entry) => Promise<Entry[]>): Promise<Entry[]> {
  const opened = [];
  const isReplaced = new Map<Lock, boolean>();
  for (const entry of entries) {
    const { lock } = entry;
    const known = lock && isReplaced.get(lock);
    const found = !lock || known === false ? [entry] : known ? [] : await open(entry);
    if (lock && known === undefined) isReplaced.set(lock, found[0] !== entry);
    opened.push(found);
  }
  return opened.flat();
}

function awaitsPassword({ unverified = false, unverifiable }: Entry): boolean {
  return unverified && !unverifiable;
}

/** What is inside may be locked again, as a key with a password of its own is. */
async function unlockOne(entry: Entry, candidates: readonly Uint8Array[], depth = 0): Promise<Entry[]> {
  const { lock, format, label, line, embedded, amidText, inComment } = entry;
  // What is inside stands where the lock does.
  const place = {
    ...(embedded && { embedded }),
    ...(amidText && { amidText }),
    ...(inComment && { inComment }),
  };
  let { error } = entry;
  for (const passphrase of lock && depth < MOST_LOCKS ? candidates : []) {
    try {
      const inner = (await lock?.open(passphrase))?.map((each) => ({
        ...each,
        ...place,
        format,
        label,
        line,
        encrypted: each.encrypted ?? true,
      }));
      return await inTurn(inner ?? [], (each) => unlockOne(each, candidates, depth + 1));
    } catch (thrown) {
      error = asKeyslotError(thrown, 'decrypting');
      if (error.code !== 'BAD_PASSPHRASE') break;
    }
  }
  if (error === entry.error) return [entry];
  // What could be read without a passphrase is not to be trusted once one has failed.
  return [
    awaitsPassword(entry) ? { kind: 'unknown', format, label, line, lock, error } : { ...entry, error },
  ];
}

async function unlockIfEmpty(entry: Entry): Promise<Entry[]> {
  const opened = entry.lock?.mayBeEmpty ? await unlockOne(entry, [new Uint8Array()]) : [entry];
  return opened[0]?.lock === entry.lock ? [entry] : opened;
}

/** Replaces each locked entry by what it holds. One that stays locked carries the reason. */
export async function unlockEntries(all: Entry[], given: Passphrase | undefined): Promise<Entry[]> {
  const isLocked = ({ lock }: Entry) => lock !== undefined;
  if (!all.some(isLocked)) return all;
  const entries = given === undefined || typeof given === 'function' ? await inTurn(all, unlockIfEmpty) : all;
  const isNeeded = typeof given === 'function' ? ({ lock, error }: Entry) => lock && error : isLocked;
  if (!entries.some(isNeeded)) return entries;
  const candidates = candidatesOf(typeof given === 'function' ? await given() : given);
  const unlocked = await inTurn(entries, (entry) => unlockOne(entry, candidates));
  for (const candidate of candidates) candidate.fill(0);
  return unlocked;
}

export function unverifiedWarning(entries: readonly Entry[]): Warning | undefined {
  const reasons = [
    entries.some(awaitsPassword) && "The store's integrity was not checked, since that needs its password.",
    entries.some(({ unverifiable }) => unverifiable) &&
      'The store has no MAC, so no password can show that it is unchanged.',
  ].filter(Boolean);
  return reasons.length > 0 ? { code: 'unverified', message: reasons.join(' ') } : undefined;
}
