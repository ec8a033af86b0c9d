import { type Entry, type Key, KeyslotError, Slots } from '@keyslot/core';
import { algorithmText } from '../../summary/rows.js';
import { tellChoiceOfKey } from '../choices.js';
import { keysIn } from '../collections.js';
import type { Subcommand } from '../command.js';
import { NO, usageError, YES } from '../exit.js';
import { displayName } from '../names.js';
import type { Session } from '../session.js';
import { filesIn, refusal, report, type Verdict } from '../verdicts.js';

interface Wanted {
  name: string;
  keys: Key[];
  entries: Entry[];
}

/** Where a key stands among the other certificates of a chain, which do not count as the file's own. */
function placeInChain(entries: readonly Entry[], keys: readonly Key[], name: string): string | undefined {
  const index = entries.findIndex(({ der, key }) => der && key && keys.some((other) => other.equals(key)));
  return index === -1
    ? undefined
    : `; it is that of entry ${index + 1} in ${name}, but only a file's own key or its leaf counts`;
}

/** After a re-key, a store may still list the old public key. Beside a key that it holds, that counts for nothing. */
function keysToMatch(entries: readonly Entry[]): [Key, ...Key[]] {
  const isHeld = entries.some(({ key }) => key?.external);
  return keysIn(isHeld ? entries.filter(({ kind }) => kind !== 'public') : entries);
}

function compare(session: Session, wanted: Wanted, file: string, entries: Entry[]): Verdict {
  const name = displayName(file);
  const keys = keysToMatch(entries);
  if (keys.length === 1) tellChoiceOfKey(session.keys, file, entries, keys[0]);
  const [pair] = keys.flatMap((key) =>
    wanted.keys.filter((other) => other.equals(key)).map((other) => [key, other] as const),
  );
  // A private key only states its public half, which is worth nothing unless the secret gives it. One held elsewhere has proved it by now.
  for (const key of pair ?? [])
    if (key.type === 'private' && !key.external && key.method.get(Slots.pkeyCheck)) key.check();
  const shown = pair?.[0] ?? keys[0];
  const verdict = pair
    ? `${keys.length > 1 ? `one of its ${keys.length} keys is ` : ''}the same key as`
    : 'not the key of';
  const hint = pair
    ? ''
    : (placeInChain(wanted.entries, keys, wanted.name) ?? placeInChain(entries, wanted.keys, name) ?? '');
  return {
    name,
    exitCode: pair ? YES : NO,
    note: `${verdict} ${wanted.name} (${algorithmText(shown)})${hint}`,
    facts: { file, fingerprint: shown.fingerprint() },
  };
}

export const match: Subcommand<{ json?: boolean }> = {
  name: 'match',
  givesVerdict: true,
  summary: 'say whether keys, certificates and requests hold the same key',
  description: 'Each file is compared with the first. The exit code is 0 only if all of them match.',
  examples: ['keyslot match server.crt server.key', 'keyslot match server.crt keys/'],
  configure(command) {
    command
      .argument('<file>', 'the key, certificate or request to look for')
      .argument('[others...]', 'the files or folders to compare with it')
      .option('--json', 'print one JSON array');
  },
  async run(session, [first = '', ...others], { json }) {
    // One pattern may stand for them all, so commander cannot count them.
    if (others.length === 0) throw usageError('Give the files to compare with it, after the first.');
    const firstEntries = await session.entries(first);
    const wanted = {
      name: displayName(first),
      entries: firstEntries,
      keys: session.pick(first, firstEntries, keysToMatch),
    };
    const verdicts: Verdict[] = [];
    for await (const { file, entries } of filesIn(session, others)) {
      try {
        verdicts.push(compare(session, wanted, file, entries));
      } catch (error) {
        if (!(error instanceof KeyslotError)) throw error;
        verdicts.push(refusal(displayName(file), { file }, error));
      }
    }
    return report(verdicts, ['match', 'differs'], json);
  },
};
