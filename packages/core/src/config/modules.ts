import { pathToFileURL } from 'node:url';

// Loading what a config names. It happens at run time, so it is all hidden from bundlers.

export function requireFrom(file: string): NodeJS.Require {
  return process.getBuiltinModule('node:module').createRequire(file);
}

function importUrl(url: string): Promise<unknown> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ url);
}

/** A module is kept for good under its URL, so a `version` makes it another one. */
export function importFile(path: string, version?: string): Promise<unknown> {
  return importUrl(pathToFileURL(path).href + (version === undefined ? '' : `?version=${version}`));
}

export function importSource(source: string): Promise<unknown> {
  return importUrl(`data:text/javascript,${encodeURIComponent(source)}`);
}
