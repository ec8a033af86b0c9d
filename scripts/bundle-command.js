// The command is one file, because loading some three hundred modules takes several times Node's own start-up.
// The library is not bundled.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './run.js';

const DIST = join(ROOT, 'packages/keyslot/dist');

function notice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : ''}\n`;
}

export async function bundleCommand() {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [join(DIST, 'bin.js')],
    outfile: join(DIST, 'keyslot.cjs'),
    bundle: true,
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    external: ['typescript'],
    define: { 'import.meta.url': '__filename' },
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
  });
  const folders = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => notice(join(ROOT, folder)));
  writeFileSync(join(DIST, 'keyslot.cjs.LICENSE.txt'), ['keyslot.cjs holds copies of these packages.\n', ...notices].join(`\n${'-'.repeat(80)}\n`));
}
