// The copy of each package that Node takes: one file in place of hundreds. Bundlers take the plain modules.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, writeNotices } from './bundling.js';
import { onFirstUse } from './first-use.js';
import { PACKAGES, ROOT } from './run.js';

// Our own packages are shared, and the rest are imported late already.
const LEFT_OUT = ['@keyslot/*', 'node-forge/*', 'koffi', '#explorer', 'import-meta-resolve'];
const BANNER =
  "const requireBeside = (file) => process.getBuiltinModule('node:module').createRequire(import.meta.url)(file);";

/** esbuild renames a class that mentions itself, and logs would show that. Its keepNames would slow every function. */
function restoreClassNames(file) {
  const source = readFileSync(file, 'utf8');
  const names = [...source.matchAll(/\b(\w+)=\s*class _\1\b/g)].map(([, name]) => name);
  if (names.length > 0)
    writeFileSync(file, source.replace(new RegExp(`\\b_(${names.join('|')})\\b`, 'g'), '$1'));
}

async function bundlePackage(folder) {
  const home = join(ROOT, 'packages', folder);
  const { exports } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'));
  const entries = Object.values(exports).filter((entry) => entry['module-sync']);
  const outdir = join(home, 'dist/node');
  const heavy = onFirstUse(outdir, '', 'requireBeside');
  rmSync(outdir, { recursive: true, force: true });
  const result = await build({
    ...BUNDLE_OPTIONS,
    entryPoints: entries.map((entry) => ({
      in: join(home, entry.default),
      out: basename(entry['module-sync'], '.js'),
    })),
    outdir,
    format: 'esm',
    splitting: true,
    banner: { js: BANNER },
    external: LEFT_OUT,
    // Names are kept, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    plugins: [heavy.plugin],
  });
  for (const output of Object.keys(result.metafile.outputs)) restoreClassNames(join(ROOT, output));
  writeNotices(join(outdir, 'NOTICES.txt'), 'The files in this folder', [
    result,
    ...(await heavy.buildParts()),
  ]);
}

export async function bundleNode() {
  await Promise.all(PACKAGES.map(bundlePackage));
}
