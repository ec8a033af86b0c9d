import { type Entry, KeyslotError } from '@keyslot/core';
import { exitCodeFor, NO } from './exit.js';

/** A store only states a key's public half, and after a re-key may state the old one. Without proof there is no key to answer from. */
export async function proven(entry: Entry): Promise<Entry> {
  const { key, ...rest } = entry;
  if (!key?.external) return entry;
  try {
    await key.checkAsync();
    return entry;
  } catch (cause) {
    if (!(cause instanceof KeyslotError)) throw cause;
    key.free();
    // The key itself may be sound, and may even be the one that is looked for.
    const code = exitCodeFor(cause) === NO ? 'NOT_FOUND' : cause.code;
    const message = `Could not tell which key this is; an old certificate or public key may have its ID. ${cause.message}`;
    return { ...rest, error: new KeyslotError(code, message, { cause: cause.cause }) };
  }
}
