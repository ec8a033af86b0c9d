import { readdirSync, realpathSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { isUri, looksLikeUri } from './names.js';
import { tell } from './terminal.js';

const NEVER_ENTERED = ['.git', 'node_modules'];

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    // A broken link is reported when it is read.
    return true;
  }
}

/** `join` would shorten "link/..", which need not be the folder that holds the link. */
export function pathIn(folder: string, name: string): string {
  const isOpen = folder === '' || (sep === '/' ? /\/$/ : /[\\/]$|^[a-z]:$/i).test(folder);
  return (isOpen ? folder + name : folder + sep + name).replace(
    sep === '/' ? /^(\.\/+)+/ : /^(\.[\\/]+)+/,
    '',
  );
}

/** Without a leading "./", some names mean something else. */
export function asPath(path: string): string {
  return path === '-' || looksLikeUri(path) ? `./${path}` : path;
}

/**
 * The files below a folder, in order, or `undefined` if `path` cannot be listed. Links to folders are followed only with
 * `followed`, which gathers their targets so that a loop ends.
 */
export function filesUnder(path: string, followed?: Set<string>): string[] | undefined {
  let children;
  try {
    children = path === '-' || isUri(path) ? undefined : readdirSync(path, { withFileTypes: true });
  } catch {
    return undefined;
  }
  return children
    ?.sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((child) => {
      const childPath = asPath(pathIn(path, child.name));
      if (child.isDirectory())
        return NEVER_ENTERED.includes(child.name) ? [] : (filesUnder(childPath, followed) ?? childPath);
      if (isFile(childPath)) return childPath;
      if (followed && statSync(childPath).isDirectory()) {
        const target = realpathSync(childPath);
        return followed.has(target) ? [] : (filesUnder(childPath, followed.add(target)) ?? childPath);
      }
      tell(`${childPath} is a link to a folder, or no ordinary file, and was passed over.`);
      return [];
    });
}
