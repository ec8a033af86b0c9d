import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { manifestIn, ROOT } from './run.js';

export const BUNDLE_OPTIONS = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
};

/** The names that a compiled file takes from `path`, which is the file `source`. Unless it lists them, that is all of them. */
export async function importedNames(importer, path, source) {
  const imports = [...readFileSync(importer, 'utf8').matchAll(/^(?:im|ex)port (.*) from '(.*)';$/gm)];
  const clauses = imports.filter(([, , from]) => from === path).map(([, clause]) => clause);
  if (clauses.length === 0 || !clauses.every((clause) => /^\{.*\}$/.test(clause)))
    return Object.keys(await import(pathToFileURL(source)));
  return clauses.flatMap((clause) => [...clause.matchAll(/[{,] (\w+)/g)].map(([, name]) => name));
}

function notice(folder) {
  const { name, version, license } = manifestIn(folder);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : ''}\n`;
}

/** Writes the licences of the packages that some bundles hold, if they hold any. */
export function writeNotices(path, holders, results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => notice(join(ROOT, folder)));
  if (notices.length === 0) return;
  writeFileSync(
    path,
    [`${holders} hold copies of these packages.\n`, ...notices].join(`\n${'-'.repeat(80)}\n`),
  );
}
