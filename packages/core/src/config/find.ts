import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import {
  type CosmiconfigResult,
  defaultLoaders,
  getDefaultSearchPlaces,
  type Loader,
  type Loaders,
  type PublicExplorer,
} from 'cosmiconfig';
import explorerModule from 'cosmiconfig/dist/Explorer.js';
import { KeyslotError, messageOf } from '../errors.js';
import { configLoaders } from './loaders.js';

export interface FoundConfig {
  file: string;
  content: unknown;
  files: string[];
}

// cosmiconfig() first obeys a "meta config" in the working directory: it runs .config/config.js, lets that
// override searchFrom, and fails on a package.json with a byte-order mark. Its Explorer does none of this.
// That class is not public, so the version is pinned.
const { Explorer } = explorerModule as unknown as { Explorer: new (options: object) => PublicExplorer };

function createExplorer(loaders: Loaders): PublicExplorer {
  return new Explorer({
    moduleName: 'keyslot',
    searchPlaces: getDefaultSearchPlaces('keyslot'),
    searchStrategy: 'none',
    ignoreEmptySearchPlaces: true,
    mergeImportArrays: true,
    metaConfigFilePath: null,
    cache: false,
    transform: (result: CosmiconfigResult) => result,
    loaders,
  });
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
  let reading = configFile ?? searchFrom;
  const files: string[] = [];
  const tracked = Object.entries(configLoaders(defaultLoaders)).map(([extension, load]): [string, Loader] => [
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
      for (const place of getDefaultSearchPlaces('keyslot'))
        assertReadableIfPresent((reading = join(folder, place)));
      found = await explorer.search(folder);
    }
    return found
      ? { file: found.filepath, content: (found.config as unknown) ?? {}, files: [found.filepath, ...files] }
      : undefined;
  } catch (error) {
    const isMissing = configFile !== undefined && !existsSync(configFile);
    const reason = isMissing ? 'there is no such file.' : messageOf(error).split('\n').slice(0, 2).join(' ');
    throw new KeyslotError('CONFIG', `Cannot load the config ${reading}: ${reason}`, { cause: error });
  }
}
