// Parsing is most of Node's start-up, so each heavy dependency goes into a file of its own, which is read on first use.
// esbuild reads a CommonJS module's export where it is used, so a module of getters can stand in for it.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS } from './bundling.js';

const HEAVY = /^(@noble\/|asn1js$|cborg$)/;
const ALWAYS_NEEDED = '@noble/hashes/utils.js';

/** `load` is the source of a function that requires a file beside the bundle. */
export function onFirstUse(folder, prefix, load) {
  const parts = new Map();
  const plugin = {
    name: 'on-first-use',
    setup(bundler) {
      bundler.onResolve({ filter: HEAVY }, ({ path, namespace, resolveDir }) =>
        namespace === 'file' && path !== ALWAYS_NEEDED
          ? { path, namespace: 'getters', pluginData: { path, resolveDir } }
          : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: 'getters' }, async ({ pluginData: { path, resolveDir } }) => {
        const real = await bundler.resolve(path, { kind: 'import-statement', resolveDir, namespace: 'real' });
        const file = `${prefix}${/^@noble\/([\w-]+)/.exec(path)?.[1] ?? path}.cjs`;
        parts.set(file, { ...parts.get(file), [path]: real.path });
        const names = Object.keys(await import(pathToFileURL(real.path))).filter(
          (name) => name !== 'default',
        );
        return {
          contents: `let real;
            for (const name of '${names.join(' ')}'.split(' '))
              Object.defineProperty(exports, name, { enumerable: true, get: () => (real ??= ${load}('./${file}')['${path}']())[name] });`,
        };
      });
    },
  };
  const buildPart = ([file, modules]) => {
    const lines = Object.entries(modules)
      .sort()
      .map(([path, real]) => `exports['${path}'] = () => require(${JSON.stringify(real)});`);
    return build({
      ...BUNDLE_OPTIONS,
      minify: true,
      lineLimit: 200,
      stdin: { contents: lines.join('\n'), resolveDir: BUNDLE_OPTIONS.absWorkingDir },
      outfile: join(folder, file),
    });
  };
  return { plugin, buildParts: () => Promise.all([...parts].map(buildPart)) };
}
