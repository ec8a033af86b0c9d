import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestIn, ROOT } from './run.js';

export const BUNDLE_OPTIONS = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  legalComments: 'none',
  metafile: true,
  // The packages hold their sources.
  sourcemap: true,
  sourcesContent: false,
  logLevel: 'warning',
};

/** The folders of the other people's packages that a bundle holds. */
export function packagesIn({ metafile }) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  return [...new Set(folders)].sort().map((folder) => join(ROOT, folder));
}

function notice(folder) {
  const { name, version, license } = manifestIn(folder);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : ''}\n`;
}

export function writeNotices(path, holder, folders) {
  const parts = [`${holder} holds copies of these packages.\n`, ...folders.map(notice)];
  if (folders.length > 0) writeFileSync(path, parts.join(`\n${'-'.repeat(80)}\n`));
}
