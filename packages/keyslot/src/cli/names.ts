import { existsSync } from 'node:fs';

/** The scheme of an argument that is a URI. A file of that very name wins. */
export function uriScheme(argument: string): string | undefined {
  const scheme = /^([a-z][a-z\d+.-]{1,31}):/i.exec(argument)?.[1]?.toLowerCase();
  return scheme === undefined || existsSync(argument) ? undefined : scheme;
}

/** A URI's query, password or PIN attribute may be a secret. */
export function withoutSecret(argument: string): string {
  if (uriScheme(argument) === undefined) return argument;
  return argument
    .replace(/\?.*/s, '')
    .replace(/(\/\/[^/:@]*):[^/]*@/, '$1@')
    .replace(/(pin[\w-]*=).*/is, '$1…');
}

export function displayName(file: string): string {
  return file === '-' ? 'standard input' : withoutSecret(file);
}

/** Names an entry: by its file, and in a bundle by its place too. */
export function entryName(file: string, index: number, count: number): string {
  return count === 1 ? displayName(file) : `${displayName(file)} [${index + 1}/${count}]`;
}
