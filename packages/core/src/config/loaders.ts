import { readFileSync } from 'node:fs';
import type { Loader, Loaders } from 'cosmiconfig';
import { decodeText } from '../text/encoding.js';
import { importScript, runScript } from './script.js';
import { importTypeScript } from './typescript.js';

/** cosmiconfig reads every file as UTF-8, so these loaders read it again. */
function decoded(loader: Loader): Loader {
  return (path) => loader(path, decodeText(readFileSync(path)).text) as unknown;
}

/** cosmiconfig's parser is slow to load, and differs only in its errors. */
function quickly(loadJson: Loader): Loader {
  return (path, content): unknown => {
    try {
      return JSON.parse(content);
    } catch {
      return loadJson(path, content);
    }
  };
}

const loadScript: Loader = (path, contentAsUtf8): unknown =>
  contentAsUtf8.includes('\0') ? decoded(runScript)(path, '') : importScript(path, contentAsUtf8);

export function configLoaders({ loadJson, loadYaml }: Record<'loadJson' | 'loadYaml', Loader>): Loaders {
  const yaml = decoded(loadYaml);
  const data = { '.json': decoded(quickly(loadJson)), '.yaml': yaml, '.yml': yaml };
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
