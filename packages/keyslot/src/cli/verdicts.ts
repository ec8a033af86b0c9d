import { type Entry, KeyslotError } from '@keyslot/core';
import { errorSummary } from '../summary/summary.js';
import { combine, exitCodeFor, NO, YES } from './exit.js';
import { explained } from './failure.js';
import { filesUnder } from './folders.js';
import { entryName, withoutSecret } from './names.js';
import { type Session } from './session.js';
import { print, printJson, table, tell } from './terminal.js';

/** The answer for one entry. */
export interface Verdict {
  name: string;
  exitCode: number;
  /** What was found, or why not. */
  note: string;
  /** What `--json` adds to the outcome. */
  facts: object;
}

export function refusal(name: string, facts: object, cause: KeyslotError): Verdict {
  const error = explained(cause);
  return {
    name,
    exitCode: exitCodeFor(error),
    note: error.message,
    facts: { ...facts, error: errorSummary(error) },
  };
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
    return refusal(name, facts, error);
  }
}

/** Reads each file, and each folder's files. In a folder, one with nothing like a key in it is passed over. */
export async function* filesIn(
  session: Session,
  paths: readonly string[],
  read = (file: string) => session.entries(file),
): AsyncGenerator<{ file: string; entries: Entry[] }> {
  for (const path of paths) {
    const inFolder = filesUnder(path);
    let found = 0;
    for (const file of inFolder ?? [path]) {
      const entries = await read(file);
      if (inFolder && entries.every(({ unrecognized }) => unrecognized)) {
        tell(`${file} holds no key or certificate, and was passed over.`);
        continue;
      }
      found++;
      yield { file: withoutSecret(file), entries };
    }
    if (found === 0)
      yield {
        file: path,
        entries: [
          {
            kind: 'unknown',
            error: new KeyslotError('NOT_FOUND', 'The folder holds no keys or certificates.'),
          },
        ],
      };
  }
}

export async function* entriesOf(
  session: Session,
  paths: readonly string[],
  read?: (file: string) => Promise<Entry[]>,
): AsyncGenerator<{ file: string; name: string; entry: Entry; isLast: boolean }> {
  for await (const { file, entries } of filesIn(session, paths, read)) {
    for (const [index, entry] of entries.entries())
      yield {
        file,
        name: entryName(file, index, entries.length),
        entry,
        isLast: index === entries.length - 1,
      };
  }
}

export async function allEntries(session: Session, paths: readonly string[]) {
  const found = [];
  for await (const each of entriesOf(session, paths)) found.push(each);
  return found;
}

/** Prints the verdicts under the words for yes and no, and returns the exit code. */
export function report(
  verdicts: readonly Verdict[],
  [yes, no]: readonly [string, string],
  json = false,
): number {
  const word = (exitCode: number) => (exitCode === YES ? yes : exitCode === NO ? no : 'unknown');
  if (json)
    printJson(
      verdicts.map(({ exitCode, note, facts }) => ({ result: word(exitCode), message: note, ...facts })),
    );
  else print(table(verdicts.map(({ exitCode, name, note }) => [word(exitCode), name, note])));
  return verdicts.map(({ exitCode }) => exitCode).reduce(combine, YES);
}
