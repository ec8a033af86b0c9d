// The copy of each package that Node takes: one file in place of hundreds. Bundlers take the plain modules.
import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, writeNotices } from './bundling.js';
import { deferredPacks } from './deferred-packs.js';
import { onFirstUse } from './first-use.js';
import { packCopies } from './pack-copies.js';
import { manifestIn, PACKAGES, ROOT } from './run.js';

const OPTIONS = {
  ...BUNDLE_OPTIONS,
  // These are imported late already.
  external: ['node-forge/*', 'koffi', '#explorer', 'import-meta-resolve'],
  // Names are kept, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
};
const BANNER =
  "const requireBeside = (file) => process.getBuiltinModule('node:module').createRequire(import.meta.url)(file);";

/** esbuild renames a class that mentions itself, and logs would show that. Its keepNames would slow every function. */
function restoreClassNames(file) {
  const source = readFileSync(file, 'utf8');
  const names = [...source.matchAll(/\b(\w+)=\s*class _\1\b/g)].map(([, name]) => name);
  if (names.length > 0)
    writeFileSync(file, source.replace(new RegExp(`\\b_(${names.join('|')})\\b`, 'g'), '$1'));
}

/** Tools that copy only the files that a program needs, as serverless hosts do, cannot see through requireBeside. */
function mentionSideFiles(folder) {
  const imports = readdirSync(folder)
    .filter((file) => file.endsWith('.cjs'))
    .map((file) => `import('./${file}')`);
  if (imports.length > 0)
    appendFileSync(join(folder, 'index.js'), `const forFileTracers = () => [${imports}];\n`);
}

async function bundlePackage(folder) {
  const home = join(ROOT, 'packages', folder);
  const { exports } = manifestIn(home);
  const entries = Object.values(exports).filter((entry) => entry['module-sync']);
  const outdir = join(home, 'dist/node');
  const heavy = onFirstUse(outdir, '', 'requireBeside');
  const deferred = deferredPacks('', 'requireBeside');
  rmSync(outdir, { recursive: true, force: true });
  const results = [
    await build({
      ...OPTIONS,
      entryPoints: entries.map((entry) => ({
        in: join(home, entry.default),
        out: basename(entry['module-sync'], '.js'),
      })),
      outdir,
      format: 'esm',
      splitting: true,
      banner: { js: BANNER },
      plugins: [heavy.plugin, packCopies, deferred.plugin],
    }),
    ...(await deferred.buildPart(outdir, { ...OPTIONS, plugins: [heavy.plugin, packCopies] })),
  ];
  for (const output of results.flatMap(({ metafile }) => Object.keys(metafile.outputs)))
    restoreClassNames(join(ROOT, output));
  writeNotices(join(outdir, 'NOTICES.txt'), 'The files in this folder', [
    ...results,
    ...(await heavy.buildParts()),
  ]);
  mentionSideFiles(outdir);
}

export async function bundleNode() {
  // Building the others runs parts of them, which import it.
  await bundlePackage('core');
  await Promise.all(PACKAGES.filter((folder) => folder !== 'core').map(bundlePackage));
}
