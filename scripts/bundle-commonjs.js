// A CommonJS copy of each package, for loaders that cannot require ES modules, such as Jest's. Node never takes it.
// It holds the package's dependencies, since most of those are ESM only.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, packagesIn, writeNotices } from './bundling.js';
import { manifestIn, PACKAGES, ROOT } from './run.js';

const OWN_IMPORTS = {
  '#explorer': 'config/explorer.ts',
  '#node-shortcuts': 'platform/node-shortcuts.ts',
  '#container': 'services/container.node.cts',
};
const STAND_INS = join(ROOT, 'scripts/commonjs');
// TypeScript is only named by cosmiconfig's own loader, which Keyslot does not use.
const SHARED = ['typescript', '@keyslot/*', 'reflect-metadata/*', 'tsyringe', 'koffi'];

function setup(bundler) {
  bundler.onResolve({ filter: /^\.\/(modules|locate)\.js$/ }, ({ resolveDir }) =>
    resolveDir === join(ROOT, 'packages/core/src/config')
      ? { path: join(STAND_INS, 'modules.js') }
      : undefined,
  );
  bundler.onResolve({ filter: /^#/ }, ({ path }) => ({
    path: join(ROOT, 'packages/core/src', OWN_IMPORTS[path]),
  }));
}

/** A package's entries share one bundle, so that they share its classes. */
async function bundlePackage(folder) {
  const home = join(ROOT, 'packages', folder);
  const entries = Object.values(manifestIn(home).exports)
    .filter((entry) => entry.require)
    .map((entry) => ({
      name: basename(entry.require, '.cjs'),
      source: entry.default.replace('./dist', './src').replace(/js$/, 'ts'),
    }));
  const target = join(home, 'dist/commonjs');
  mkdirSync(target, { recursive: true });
  const result = await build({
    ...BUNDLE_OPTIONS,
    stdin: {
      contents: entries.map(({ name, source }) => `exports.${name} = () => require('${source}');`).join('\n'),
      resolveDir: home,
    },
    outfile: join(target, 'bundle.cjs'),
    external: SHARED,
    inject: [join(STAND_INS, 'text-codecs.js')],
    supported: { 'dynamic-import': false },
    plugins: [
      { name: 'stand-ins', setup },
      { name: 'default-exports', setup: asEsModules },
    ],
  });
  for (const { name, source } of entries) {
    const from = `'..${source.slice('./src'.length).replace(/ts$/, 'js')}'`;
    const hasDefault = /^export default /m.test(readFileSync(join(home, source), 'utf8'));
    writeFileSync(
      join(target, `${name}.cjs`),
      `Object.defineProperty(exports, '__esModule', { value: true });\nconst entry = require('./bundle.cjs').${name}();\nObject.assign(exports, entry);\n${hasDefault ? 'exports.default = entry.default;\n' : ''}`,
    );
    writeFileSync(
      join(target, `${name}.d.cts`),
      `export * from ${from};\n${hasDefault ? `export { default } from ${from};\n` : ''}`,
    );
  }
  writeNotices(join(target, 'NOTICES.txt'), 'bundle.cjs', packagesIn(result));
}

/** Imported from an ES module, a CommonJS package's default would be all of its exports. Ours keep their own. */
function asEsModules(bundler) {
  bundler.onResolve({ filter: /^@keyslot\// }, ({ path, namespace }) =>
    namespace === 'sibling' ? { path, external: true } : { path, namespace: 'sibling' },
  );
  bundler.onLoad({ filter: /./, namespace: 'sibling' }, ({ path }) => ({
    contents: `export * from '${path}'; export { default } from '${path}';`,
  }));
}

export async function bundleCommonJs() {
  await Promise.all(PACKAGES.map(bundlePackage));
}
