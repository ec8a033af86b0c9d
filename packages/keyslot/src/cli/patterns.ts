import { lstatSync, readdirSync } from 'node:fs';
import { join, parse, sep } from 'node:path';
import type { Command } from 'commander';
import { usageError } from './exit.js';
import { asPath } from './folders.js';
import { looksLikeUri } from './names.js';

// Windows's shells leave * and ? to the program. We expand them on every system, so that a script means the same everywhere.

const IS_WINDOWS = sep === '\\';
const WILDCARD = /[*?]/;

function exists(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch {
    return false;
  }
}

/** As in a shell, a wildcard does not stand for the dot that hides a file. */
function matchesIn(folder: string, part: string): string[] {
  if (!WILDCARD.test(part))
    return [folder === '' ? part : folder.replace(IS_WINDOWS ? /[\\/]?$/ : /\/?$/, sep) + part];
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
      .map((name) => join(folder, name));
  } catch (error) {
    // A folder that cannot be listed may hold the very file that matters, so it is reported when it is read.
    return ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '') ? [] : [folder];
  }
}

/** The files that a pattern stands for. One that names a file itself, or matches nothing, stays as it is. */
function expand(argument: string): string[] {
  const { root } = parse(argument);
  if (!WILDCARD.test(argument.slice(root.length)) || looksLikeUri(argument) || exists(argument))
    return [argument];
  const parts = argument.slice(root.length).split(IS_WINDOWS ? /[\\/]/ : '/');
  const found = parts
    .reduce((folders, part) => folders.flatMap((folder) => matchesIn(folder, part)), [root])
    .filter(exists);
  return found.length > 0 ? found.map(asPath) : [argument];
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
