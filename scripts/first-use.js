// Parsing is most of Node's start-up, so each heavy dependency goes into a file of its own, which is read on first use.
// esbuild reads a CommonJS module's export where it is used, so a module of getters can stand in for it.
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS, importedNames } from './bundling.js';

const HEAVY = /^(@noble\/|asn1js$|cborg$)/;
const ALWAYS_NEEDED = '@noble/hashes/utils.js';

/** `load` is the source of a function that requires a file beside the bundle. */
export function onFirstUse(folder, prefix, load) {
  const parts = new Map();
  const plugin = {
    name: 'on-first-use',
    setup(bundler) {
      bundler.onResolve({ filter: HEAVY }, async ({ path, importer, pluginData, resolveDir }) => {
        if (pluginData === 'real' || path === ALWAYS_NEEDED) return undefined;
        const real = await bundler.resolve(path, {
          kind: 'import-statement',
          resolveDir,
          pluginData: 'real',
        });
        const file = `${prefix}${/^@noble\/([\w-]+)/.exec(path)?.[1] ?? path}.cjs`;
        const names = await importedNames(importer, path, real.path);
        const modules = parts.get(file) ?? {};
        parts.set(file, modules);
        modules[path] = { source: real.path, names: [...(modules[path]?.names ?? []), ...names] };
        return { path: `${path} ${names}`, namespace: 'getters', pluginData: { path, file, names } };
      });
      bundler.onLoad({ filter: /./, namespace: 'getters' }, ({ pluginData: { path, file, names } }) => ({
        contents: `let real;
          for (const name of ${JSON.stringify(names)})
            Object.defineProperty(exports, name, { enumerable: true, get: () => (real ??= ${load}('./${file}')['${path}']())[name] });`,
      }));
    },
  };
  const buildPart = ([file, modules]) => {
    const setup = (bundler) => {
      bundler.onResolve({ filter: /^used:/ }, ({ path }) => ({ path: path.slice(5), namespace: 'used' }));
      bundler.onLoad({ filter: /./, namespace: 'used' }, ({ path }) => ({
        contents: `export { ${[...new Set(modules[path].names)].sort()} } from ${JSON.stringify(modules[path].source)};`,
        resolveDir: BUNDLE_OPTIONS.absWorkingDir,
      }));
    };
    const lines = Object.keys(modules).map((path) => `exports['${path}'] = () => require('used:${path}');`);
    return build({
      ...BUNDLE_OPTIONS,
      minify: true,
      lineLimit: 200,
      stdin: { contents: lines.sort().join('\n'), resolveDir: BUNDLE_OPTIONS.absWorkingDir },
      outfile: join(folder, file),
      plugins: [{ name: 'used-names', setup }],
    });
  };
  return { plugin, buildParts: () => Promise.all([...parts].map(buildPart)) };
}
