// The command is bundled, because loading some three hundred modules takes several times Node's own start-up.
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, writeNotices } from './bundling.js';
import { onFirstUse } from './first-use.js';
import { ROOT } from './run.js';

const DIST = join(ROOT, 'packages/keyslot/dist');
// Few runs need these, so each gets a file of its own that the others need not parse.
const SELDOM_NEEDED = /^(js-yaml|parse-json|import-meta-resolve|node-forge\/lib\/\w+\.js)$/;
const OPTIONS = {
  ...BUNDLE_OPTIONS,
  // Without the "module" condition, so that cosmiconfig comes in pieces.
  conditions: [],
  external: ['typescript'],
  define: { 'import.meta.url': '__filename' },
  minify: true,
  lineLimit: 200,
};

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
  const heavy = onFirstUse(DIST, 'keyslot-', "require('node:module').createRequire(__filename)");
  const plugins = [{ name: 'set-aside', setup }, heavy.plugin];
  const results = [
    await build({
      ...OPTIONS,
      plugins,
      entryPoints: [join(DIST, 'bin.js')],
      outfile: join(DIST, 'keyslot.cjs'),
    }),
  ];
  results.push(...(await heavy.buildParts()));
  for (const [name, part] of parts)
    results.push(await build({ ...OPTIONS, ...part, outfile: join(DIST, name) }));

  writeNotices(join(DIST, 'keyslot.cjs.LICENSE.txt'), 'The keyslot*.cjs and .mjs files', results);
}
