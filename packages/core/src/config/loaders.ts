import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import type { Loader, Loaders } from 'cosmiconfig';
import { decodeText } from '../text/encoding.js';

/** cosmiconfig reads every file as UTF-8, so these loaders read it again. */
function readText(path: string): string {
  return decodeText(readFileSync(path)).text;
}

function isUtf8(contentAsUtf8: string): boolean {
  return !contentAsUtf8.includes('\0');
}

async function importDefault(url: string): Promise<unknown> {
  return ((await import(url)) as { default?: unknown }).default;
}

/** Node loads only UTF-8 modules, so any other is run from its decoded text. */
const loadScript: Loader = async (path, content) => {
  if (isUtf8(content)) return importDefault(pathToFileURL(path).href);
  const source = readText(path);
  if (/\bexport\s+default\b/.test(source))
    return importDefault(`data:text/javascript,${encodeURIComponent(source)}`);
  const module = { exports: {} };
  const run = compileFunction(source, ['module', 'exports', 'require', '__dirname'], { filename: path });
  Reflect.apply(run, undefined, [module, module.exports, createRequire(path), dirname(path)]);
  return module.exports;
};

export function configLoaders(defaults: Readonly<Record<'.json' | '.yaml' | '.ts', Loader>>): Loaders {
  const decoded =
    (loader: Loader): Loader =>
    (path) =>
      loader(path, readText(path)) as unknown;
  const loadTypeScript: Loader = async (path) => {
    try {
      return (await defaults['.ts'](path, readText(path))) as unknown;
    } catch (error) {
      if (!/Cannot find (module|package) 'typescript'/.test(String(error))) throw error;
      throw new Error(
        'a .ts config needs the "typescript" package. Install it, or write the config as JSON.',
        { cause: error },
      );
    }
  };
  const yaml = decoded(defaults['.yaml']);
  const data = { '.json': decoded(defaults['.json']), '.yaml': yaml, '.yml': yaml };
  const shouted = Object.fromEntries(
    Object.entries(data).map(([extension, load]) => [extension.toUpperCase(), load]),
  );
  return {
    ...data,
    ...shouted,
    noExt: yaml,
    '.js': loadScript,
    '.mjs': loadScript,
    '.cjs': loadScript,
    '.ts': loadTypeScript,
  };
}
