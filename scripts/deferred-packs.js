// Most programs never meet a given format, so all but its pack's entry goes into a file that is read on first use.
// The entry gets stand-ins: the same data, with functions that call the real ones.
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { importedNames } from './bundling.js';
import { ROOT } from './run.js';

const ENTRY = /packages[\\/](format-\w+|x509)[\\/]dist[\\/]index\.js$/;
// It is given core, since require() of an ES module fails while an import() of it is under way.
// The parentheses spare V8 from parsing it twice.
const WRAPPER = {
  banner: {
    js: `const requireBeside = require;
module.exports = (function (core, exports = {}, require = (name) => (name === '@keyslot/core' ? core : requireBeside(name))) {`,
  },
  footer: { js: 'return exports; });' },
};

function standIn(value, real) {
  const member = (name) => standIn(value[name], `${real}[${JSON.stringify(name)}]`);
  const members = () => `{${Object.keys(value).map((name) => `${JSON.stringify(name)}: ${member(name)}`)}}`;
  if (typeof value === 'function') {
    const call = `(...given) => ${real}(...given)`;
    return Object.keys(value).length > 0 ? `Object.assign(${call}, ${members()})` : call;
  }
  if (typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${Object.keys(value).map(member)}]`;
  if (Object.getPrototypeOf(value) !== Object.prototype) throw new Error(`${real} must be plain data.`);
  return members();
}

/** `load` is the source of a function that requires a file beside the bundle. */
export function deferredPacks(prefix, load) {
  const partName = `${prefix}deferred.cjs`;
  const deferred = new Map();
  const plugin = {
    name: 'deferred-packs',
    setup(bundler) {
      bundler.onResolve({ filter: /^\.\// }, ({ path, importer }) => {
        if (!ENTRY.test(importer)) return undefined;
        const file = join(dirname(importer), path);
        return { path: relative(ROOT, file), namespace: 'stand-in', pluginData: { file, importer, path } };
      });
      bundler.onLoad(
        { filter: /./, namespace: 'stand-in' },
        async ({ path: id, pluginData: { file, importer, path } }) => {
          deferred.set(id, file);
          const real = await import(pathToFileURL(file));
          const lines = (await importedNames(importer, path, file)).map(
            (name) =>
              `export const ${name} = ${standIn(real[name], `(real ??= load(${JSON.stringify(id)})).${name}`)};`,
          );
          return { contents: `import { load } from 'deferred:'; let real;\n${lines.join('\n')}` };
        },
      );
      bundler.onResolve({ filter: /^deferred:$/ }, ({ path }) => ({ path, namespace: 'deferred' }));
      bundler.onLoad({ filter: /./, namespace: 'deferred' }, () => ({
        contents: `import * as core from '@keyslot/core'; let modules;
          export const load = (id) => (modules ??= ${load}('./${partName}')(core))[id]();`,
        resolveDir: join(ROOT, 'packages/keyslot'),
      }));
    },
  };
  async function buildPart(folder, options) {
    if (deferred.size === 0) return [];
    const lines = [...deferred].map(
      ([id, file]) => `exports[${JSON.stringify(id)}] = () => require(${JSON.stringify(file)});`,
    );
    const stdin = { contents: lines.sort().join('\n'), resolveDir: ROOT };
    return [await build({ ...options, ...WRAPPER, stdin, outfile: join(folder, partName) })];
  }
  return { plugin, buildPart };
}
