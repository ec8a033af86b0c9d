// The copy of core's config/explorer.js that bundlers get: cosmiconfig as one ES module, without its script loaders.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, writeNotices } from './bundling.js';
import { ROOT } from './run.js';

const FOLDER = join(ROOT, 'packages/core/dist/config');
const UNUSED = ['typescript', 'import-fresh'];

function setup(bundler) {
  bundler.onResolve({ filter: /^[a-z]/ }, ({ path }) =>
    isBuiltin(path) || UNUSED.includes(path) ? { path, namespace: 'stand-in' } : undefined,
  );
  bundler.onLoad({ filter: /./, namespace: 'stand-in' }, ({ path }) => ({
    contents: `module.exports = ${isBuiltin(path) ? `process.getBuiltinModule('${path}')` : '{}'};`,
  }));
  // An import of a computed name makes webpack warn, although nothing reaches it.
  bundler.onLoad({ filter: /cosmiconfig.dist.loaders\.js$/ }, ({ path }) => ({
    contents: readFileSync(path, 'utf8').replaceAll('await import(', 'await Promise.reject('),
  }));
}

export async function bundleExplorer() {
  const result = await build({
    ...BUNDLE_OPTIONS,
    plugins: [{ name: 'stand-ins', setup }],
    entryPoints: [join(FOLDER, 'explorer.js')],
    outfile: join(FOLDER, 'explorer.bundled.js'),
    format: 'esm',
  });
  writeNotices(join(FOLDER, 'explorer.bundled.LICENSE.txt'), 'The lines of explorer.bundled.js', [result]);
}
