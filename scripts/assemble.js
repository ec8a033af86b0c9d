// Copies the built packages to dist/, which the root's dependencies point at, so that npm can install from git.
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestIn, PACKAGES, ROOT } from './run.js';

const provided = manifestIn(ROOT).dependencies;

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
// Stores are native, and so no part of an install from git.
for (const folder of PACKAGES.filter((name) => !name.startsWith('store-'))) {
  const [source, target] = [join(ROOT, 'packages', folder), join(ROOT, 'dist', folder)];
  const {
    name,
    version,
    license,
    type,
    main,
    types,
    typesVersions,
    exports,
    imports,
    sideEffects,
    dependencies = {},
  } = manifestIn(source);
  // The copies have no dependencies of their own, and find the root's.
  for (const [dependency, range] of Object.entries({ ...dependencies, [name]: 'workspace:' })) {
    const isProvided = range.startsWith('workspace:')
      ? dependency in provided
      : provided[dependency] === range;
    if (!isProvided) throw new Error(`The root package.json must depend on ${dependency} as ${name} does.`);
  }
  for (const part of ['dist', 'src']) cpSync(join(source, part), join(target, part), { recursive: true });
  writeFileSync(
    join(target, 'package.json'),
    JSON.stringify(
      { name, version, license, type, main, types, typesVersions, exports, imports, sideEffects },
      undefined,
      2,
    ),
  );
}
