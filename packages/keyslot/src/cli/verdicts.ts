import { type Entry, KeyslotError } from '@keyslot/core';
import { errorSummary } from '../summary/summary.js';
import { exitCodeFor, NO, YES } from './exit.js';
import { entryName, type Session } from './session.js';
import { printJson, print, table } from './terminal.js';

/** The answer for one entry. */
export interface Verdict {
  name: string;
  exitCode: number;
  /** What was found, or why not. */
  note: string;
  /** What `--json` adds to the outcome. */
  facts: object;
}

/** Runs a test that throws when the answer is not yes. */
export async function judge(
  name: string,
  facts: object,
  test: () => string | Promise<string>,
): Promise<Verdict> {
  try {
    return { name, exitCode: YES, note: await test(), facts };
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    return {
      name,
      exitCode: exitCodeFor(error),
      note: error.message,
      facts: { ...facts, error: errorSummary(error) },
    };
  }
}

export async function* entriesOf(
  session: Session,
  files: readonly string[],
): AsyncGenerator<{ file: string; name: string; entry: Entry }> {
  for (const file of files) {
    const entries = await session.entries(file);
    for (const [index, entry] of entries.entries())
      yield { file, name: entryName(file, index, entries.length), entry };
  }
}

export async function allEntries(session: Session, files: readonly string[]) {
  const found = [];
  for await (const each of entriesOf(session, files)) found.push(each);
  return found;
}

/** Prints the verdicts under the words for yes and no, and returns the highest exit code. */
export function report(
  verdicts: readonly Verdict[],
  [yes, no]: readonly [string, string],
  json = false,
): number {
  const word = (exitCode: number) => (exitCode === YES ? yes : exitCode === NO ? no : 'unknown');
  if (json) printJson(verdicts.map(({ exitCode, facts }) => ({ result: word(exitCode), ...facts })));
  else print(table(verdicts.map(({ exitCode, name, note }) => [word(exitCode), name, note])));
  return verdicts.reduce((highest, { exitCode }) => Math.max(highest, exitCode), YES);
}
