// All that Keyslot uses of cosmiconfig. Bundlers get a prepared copy of this file instead, through "#explorer":
// cosmiconfig's own files import TypeScript's compiler, and require Node's modules in a way that an ESM bundle cannot.
import { defaultLoaders, getDefaultSearchPlaces, type Loaders, type PublicExplorer } from 'cosmiconfig';
import * as explorerModule from 'cosmiconfig/dist/Explorer.js';

// cosmiconfig() first obeys a "meta config" in the working directory: it runs .config/config.js, lets that
// override searchFrom, and fails on a package.json with a byte-order mark. Its Explorer does none of this.
// That class is not public, so the version is pinned.
const { Explorer } = explorerModule as unknown as { Explorer: new (options: object) => PublicExplorer };

export const SEARCH_PLACES = getDefaultSearchPlaces('keyslot');
export const { '.json': loadJson, '.yaml': loadYaml } = defaultLoaders;

export function createExplorer(loaders: Loaders): PublicExplorer {
  return new Explorer({
    moduleName: 'keyslot',
    searchPlaces: SEARCH_PLACES,
    searchStrategy: 'none',
    ignoreEmptySearchPlaces: true,
    mergeImportArrays: true,
    metaConfigFilePath: null,
    cache: false,
    transform: (result: unknown) => result,
    loaders,
  });
}
