// Node takes longer to find a pack than to run it, so the Node copy of `keyslot` holds most packs itself.
// Programs compare packs, as in `allPacks.filter((pack) => pack !== ec)`, so both copies export whichever loaded first.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestIn, PACKAGES, ROOT } from './run.js';

// x509 stays apart, since its functions take only the objects that its own copy made.
const COPIED = PACKAGES.filter((folder) => /^(algo|format)-/.test(folder)).map((folder) => ({
  ...manifestIn(join(ROOT, 'packages', folder)),
  entry: join(ROOT, 'packages', folder, 'dist/index.js'),
}));

export const packCopies = {
  name: 'pack-copies',
  setup(bundler) {
    bundler.onResolve({ filter: /^@keyslot\// }, ({ path }) => {
      const copied = COPIED.find(({ name }) => name === path);
      return copied ? { path: copied.entry } : { path, external: true };
    });
    bundler.onLoad({ filter: /index\.js$/, namespace: 'file' }, ({ path }) => {
      const copied = COPIED.find(({ entry }) => entry === path);
      if (!copied) return undefined;
      const first = `(definePack[Symbol.for('${copied.name}@${copied.version}')] ??= $1)`;
      return {
        contents: readFileSync(path, 'utf8').replace(/^export default (\w+);$/m, `export default ${first};`),
      };
    });
  },
};
