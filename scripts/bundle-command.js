// The command is bundled, because loading some three hundred modules takes several times Node's own start-up.
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, writeNotices } from './bundling.js';
import { deferredPacks } from './deferred-packs.js';
import { onFirstUse } from './first-use.js';
import { ROOT } from './run.js';

const DIST = join(ROOT, 'packages/keyslot/dist');
// Few runs need these, so each gets a file of its own that the others need not parse.
const SELDOM_NEEDED = /^(js-yaml|parse-json|import-meta-resolve|node-forge\/lib\/\w+\.js)$/;
// Our dependencies require these of Node's modules at once, and seldom use them.
const SLOW_BUILTINS = /^(node:)?(child_process|crypto|vm)$/;
const LOAD = "process.getBuiltinModule('node:module').createRequire(__filename)";
const OPTIONS = {
  ...BUNDLE_OPTIONS,
  // Without the "module" condition, so that cosmiconfig comes in pieces.
  conditions: [],
  external: ['typescript'],
  define: { 'import.meta.url': '__filename' },
  minify: true,
  lineLimit: 200,
};

function lazyBuiltins(bundler) {
  bundler.onResolve({ filter: SLOW_BUILTINS }, ({ path }) => ({
    path: path.replace('node:', ''),
    namespace: 'builtin',
  }));
  bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
    contents: `for (const name of ${JSON.stringify(Object.keys(process.getBuiltinModule(path)))})
      Object.defineProperty(exports, name, { enumerable: true, get: () => process.getBuiltinModule('${path}')[name] });`,
  }));
}

export async function bundleCommand() {
  const parts = new Map();
  const setAside = ({ path, resolveDir }) => {
    const isEsm = path === 'import-meta-resolve';
    const name = `./keyslot-${path.replace(/\W+/g, '-')}.${isEsm ? 'mjs' : 'cjs'}`;
    const contents = isEsm ? `export * from '${path}';` : `module.exports = require('${path}');`;
    parts.set(name, { stdin: { contents, resolveDir }, format: isEsm ? 'esm' : 'cjs' });
    return { path: name, external: true };
  };
  const setup = (bundler) => bundler.onResolve({ filter: SELDOM_NEEDED }, setAside);
  const heavy = onFirstUse(DIST, 'keyslot-', LOAD);
  const deferred = deferredPacks('keyslot-', LOAD);
  const plugins = [
    { name: 'set-aside', setup },
    { name: 'lazy-builtins', setup: lazyBuiltins },
    heavy.plugin,
  ];
  const results = [
    await build({
      ...OPTIONS,
      plugins: [...plugins, deferred.plugin],
      entryPoints: [join(DIST, 'bin.js')],
      outfile: join(DIST, 'keyslot.cjs'),
    }),
    ...(await deferred.buildPart(DIST, { ...OPTIONS, plugins, external: ['@keyslot/core'] })),
    ...(await heavy.buildParts()),
  ];
  for (const [name, part] of parts)
    results.push(await build({ ...OPTIONS, ...part, outfile: join(DIST, name) }));

  writeNotices(join(DIST, 'keyslot.cjs.LICENSE.txt'), 'The keyslot*.cjs and .mjs files', results);
}
