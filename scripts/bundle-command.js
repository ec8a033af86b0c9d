// The command holds its dependencies, since Node would take longer to find them than the command takes to run.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, packagesIn, writeNotices } from './bundling.js';
import { manifestIn, ROOT } from './run.js';

const HOME = join(ROOT, 'packages/keyslot');

/** `inExplorer` are the packages that it gets through core's explorer.bundled.js. */
export async function bundleCommand(inExplorer) {
  const result = await build({
    ...BUNDLE_OPTIONS,
    entryPoints: [join(HOME, 'src/bin.ts')],
    outfile: join(HOME, 'dist/keyslot.cjs'),
    define: { 'import.meta.url': '__filename' },
    minify: true,
    // The chunks that core's entries share.
    logOverride: { 'ignored-bare-import': 'silent' },
    lineLimit: 200,
  });
  const folders = [...packagesIn(result), ...inExplorer].sort();
  writeNotices(join(HOME, 'dist/keyslot.cjs.LICENSE.txt'), 'keyslot.cjs', folders);
  const versions = folders.map(manifestIn).map(({ name, version }) => ({ name, version }));
  writeFileSync(join(HOME, 'dist/keyslot.versions.json'), JSON.stringify(versions, undefined, 2));
}
