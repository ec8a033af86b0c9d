import { lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { parse, sep } from 'node:path';
import type { Command } from 'commander';
import { usageError } from './exit.js';
import { asPath, pathIn } from './folders.js';
import { looksLikeUri } from './names.js';

// Windows's shells leave * and ? to the program. We expand them on every system, so that a script means the same everywhere.

const IS_WINDOWS = sep === '\\';
const WILDCARD = /[*?]/;

/** What cannot be reached may be the very file that matters, so it is kept, and reported when it is read. */
function provesAbsent(error: unknown, path: string): boolean {
  const isNameGarbled = path.includes('\ufffd');
  return !isNameGarbled && ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
}

function stateOf(path: string): 'present' | 'absent' | 'unknown' {
  try {
    lstatSync(path);
    return 'present';
  } catch (error) {
    return provesAbsent(error, path) ? 'absent' : 'unknown';
  }
}

/** As in a shell, a wildcard does not stand for the dot that hides a file. */
function matchesIn(folder: string, part: string): string[] {
  if (!WILDCARD.test(part)) return [pathIn(folder, part)];
  const source = part
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const pattern = new RegExp(
    `^${part.startsWith('.') ? '' : '(?!\\.)'}${source}$`,
    IS_WINDOWS ? 'isu' : 'su',
  );
  try {
    return readdirSync(folder || '.')
      .filter((name) => pattern.test(name))
      .sort()
      .map((name) => pathIn(folder, name));
  } catch (error) {
    return provesAbsent(error, folder) ? [] : [folder];
  }
}

/** For `**`: the folder and all that are below it, each once, however many links lead to it. */
function foldersFrom(folder: string, seen = new Set<string>()): string[] {
  try {
    const real = realpathSync.native(folder || '.');
    if (seen.has(real) || !statSync(real).isDirectory()) return [];
    seen.add(real);
  } catch (error) {
    return provesAbsent(error, folder) ? [] : [folder];
  }
  return [folder, ...matchesIn(folder, '*').flatMap((path) => foldersFrom(path, seen))];
}

/** The files that a pattern stands for. One that names a file itself, or matches nothing, stays as it is. */
function expand(argument: string): string[] {
  const { root } = parse(argument);
  if (
    !WILDCARD.test(argument.slice(root.length)) ||
    looksLikeUri(argument) ||
    stateOf(argument) === 'present'
  )
    return [argument];
  const parts = argument.slice(root.length).split(IS_WINDOWS ? /[\\/]/ : '/');
  const found = parts
    .reduce(
      (folders, part, i) =>
        folders.flatMap((folder) =>
          part === '**' && i < parts.length - 1 ? foldersFrom(folder) : matchesIn(folder, part),
        ),
      [root],
    )
    .filter((path) => stateOf(path) !== 'absent');
  return found.length > 0 ? [...new Set(found)].map(asPath) : [argument];
}

function onlyFile(argument: string): string {
  const [first = argument, ...others] = expand(argument);
  if (others.length === 0) return first;
  throw usageError(`${argument} stands for ${others.length + 1} files, where one is needed.`);
}

/** Expands the operands and flags that name files to read, and gives the operands. */
export function expandPatterns(command: Command): string[] {
  for (const option of command.options.filter(
    ({ flags, long }) => flags.includes('<file') && long !== '--out',
  )) {
    const given = command.getOptionValue(option.attributeName()) as string | string[] | undefined;
    if (given !== undefined)
      command.setOptionValue(
        option.attributeName(),
        typeof given === 'string' ? onlyFile(given) : given.flatMap(expand),
      );
  }
  const declared = command.registeredArguments;
  if (declared[0]?.name() !== 'file') return command.args;
  return declared.some(({ variadic }) => variadic)
    ? command.args.flatMap(expand)
    : command.args.map(onlyFile);
}
