// Bundlers cannot take cosmiconfig as it is: it imports TypeScript's compiler, and requires Node's modules in a way that
// an ESM bundle cannot. So they get core's config/explorer.js with cosmiconfig inside. Node never takes this copy.
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, packagesIn, writeNotices } from './bundling.js';
import { ROOT } from './run.js';

const HOME = join(ROOT, 'packages/core');

export async function bundleExplorer() {
  const outfile = join(HOME, 'dist/config/explorer.bundled.js');
  const result = await build({
    ...BUNDLE_OPTIONS,
    entryPoints: [join(HOME, 'src/config/explorer.ts')],
    outfile,
    format: 'esm',
    sourcemap: false,
    // Only cosmiconfig's script loaders need these, and Keyslot has its own.
    external: ['typescript', 'import-fresh'],
    supported: { 'dynamic-import': false },
    banner: {
      js: "const require = process.getBuiltinModule('node:module').createRequire(process.execPath);",
    },
  });
  writeNotices(`${outfile}.LICENSE.txt`, 'explorer.bundled.js', packagesIn(result));
  return packagesIn(result);
}
