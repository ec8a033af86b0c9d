import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { type Entry, KeyslotError } from '@keyslot/core';
import { filesUnder } from '../folders.js';
import { displayName } from '../names.js';
import type { Session } from '../session.js';
import { tell } from '../terminal.js';

const NAMES = { certificate: 'certificate', crl: 'CRL' };

type Kind = keyof typeof NAMES;

function isEmptyFile(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size === 0;
  } catch {
    // Reading it will say why.
    return false;
  }
}

/** Throws, with the file's name, if one of the kind is damaged or none is there. A folder may hold other things too. */
function hasKind(file: string, entries: readonly Entry[], kind: Kind, isInFolder: boolean): boolean {
  const all = entries.flatMap((entry) => entry.certificates?.() ?? [entry]);
  const hasAny = all.some((entry) => entry.kind === kind && entry.der);
  const mayHideOne = (entry: Entry) =>
    entry.kind === kind ||
    (entry.kind === 'unknown' && !entry.symmetric) ||
    (!hasAny && entry.lock !== undefined);
  const { error } = all.find((entry) => entry.error && !entry.der && mayHideOne(entry)) ?? {};
  // A download that failed must not let an older CRL decide.
  const mayBeCrl =
    kind === 'crl' &&
    (/\.crl(\.\w+)?$/i.test(file) || (isEmptyFile(file) && !basename(file).startsWith('.')));
  const isStray = isInFolder && !mayBeCrl && all.every(({ unrecognized }) => unrecognized);
  if (error && !isStray) throw new KeyslotError(error.code, `${displayName(file)}: ${error.message}`);
  if (!hasAny && (!isInFolder || mayBeCrl))
    throw new KeyslotError('NOT_FOUND', `${displayName(file)}: It holds no ${NAMES[kind]}.`);
  if (!hasAny) tell(`${file} holds no ${NAMES[kind]}, and was passed over.`);
  return hasAny;
}

export async function entriesOfFile(session: Session, file: string): Promise<Entry[]> {
  const entries = await session.statedEntries(file);
  hasKind(file, entries, 'certificate', false);
  return entries;
}

/** The entries of each file, and of each folder's files. */
export async function entriesWith(
  session: Session,
  paths: readonly string[],
  kind: Kind,
): Promise<Entry[][]> {
  const found = [];
  for (const path of new Set(paths)) {
    // To leave out a root is safe, and to leave out a CRL is not.
    const [inFolder, before] = [filesUnder(path, kind === 'crl' ? new Set() : undefined), found.length];
    for (const file of inFolder ?? [path]) {
      const entries = await session.statedEntries(file);
      if (hasKind(file, entries, kind, inFolder !== undefined)) found.push(entries);
    }
    if (found.length === before)
      throw new KeyslotError('NOT_FOUND', `${path}: The folder holds no ${NAMES[kind]}.`);
  }
  return found;
}

/** A chain file is empty when the leaf stands right below its root. */
export function intermediatesIn(session: Session, paths: readonly string[] = []): Promise<Entry[][]> {
  return entriesWith(
    session,
    paths.filter((path) => !isEmptyFile(path)),
    'certificate',
  );
}
