import { readFileSync } from 'node:fs';
import type { Loader, Loaders } from 'cosmiconfig';
import { decodeText } from '../text/encoding.js';
import { importScript, runScript } from './script.js';
import { importTypeScript } from './typescript.js';

/** cosmiconfig reads every file as UTF-8, so these loaders read it again. */
function decoded(loader: Loader): Loader {
  return (path) => loader(path, decodeText(readFileSync(path)).text) as unknown;
}

const loadScript: Loader = (path, contentAsUtf8): unknown =>
  contentAsUtf8.includes('\0') ? decoded(runScript)(path, '') : importScript(path, contentAsUtf8);

export function configLoaders(defaults: Readonly<Record<'.json' | '.yaml', Loader>>): Loaders {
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
    '.ts': decoded(importTypeScript),
  };
}
