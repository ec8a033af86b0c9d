import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Loader } from 'cosmiconfig';
import { KeyslotError, messageOf } from '../errors.js';
import { configLoaders } from './loaders.js';

export interface FoundConfig {
  file: string;
  content: unknown;
  files: string[];
  isEmpty?: boolean;
}

/** From `start` up to its project's root. Outside a project, folders above are not the user's to trust. */
function foldersToSearch(start: string): string[] {
  const folders = [];
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    folders.push(folder);
    if (existsSync(join(folder, 'package.json')) || existsSync(join(folder, '.git'))) return folders;
    if (dirname(folder) === folder) return folders.slice(0, 1);
  }
}

/** cosmiconfig passes over a config that it cannot read, which would drop its policy. */
function assertReadableIfPresent(path: string): void {
  try {
    lstatSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return;
    throw error;
  }
  readFileSync(path);
}

export async function findConfig(
  configFile: string | undefined,
  searchFrom: string,
): Promise<FoundConfig | undefined> {
  // Imported late, since a config that is given inline does without cosmiconfig.
  const { createExplorer, SEARCH_PLACES, ...parsers } = await import('#explorer');
  let reading = configFile ?? searchFrom;
  const files: string[] = [];
  const tracked = Object.entries(configLoaders(parsers)).map(([extension, load]): [string, Loader] => [
    extension,
    (path, content): unknown => {
      files.push((reading = path));
      return load(path, content);
    },
  ]);
  try {
    const explorer = createExplorer(Object.fromEntries(tracked));
    let found = configFile === undefined ? null : await explorer.load(configFile);
    if (configFile !== undefined && basename(configFile) === 'package.json' && found?.config === undefined)
      throw new Error('it has no "keyslot" field.');
    if (configFile === undefined && !existsSync(searchFrom)) throw new Error('there is no such folder.');
    for (const folder of configFile === undefined ? foldersToSearch(searchFrom) : []) {
      if (found) break;
      for (const place of SEARCH_PLACES) assertReadableIfPresent((reading = join(folder, place)));
      found = await explorer.search(folder);
    }
    return found
      ? {
          file: resolve(found.filepath),
          content: (found.config as unknown) ?? {},
          files: [found.filepath, ...files],
          isEmpty: found.isEmpty,
        }
      : undefined;
  } catch (error) {
    const isMissing = configFile !== undefined && !existsSync(configFile);
    const reason = isMissing ? 'there is no such file.' : messageOf(error).split('\n').slice(0, 2).join(' ');
    throw new KeyslotError('CONFIG', `Cannot load the config ${reading}: ${reason}`, { cause: error });
  }
}
