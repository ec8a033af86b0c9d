// Installs the workspace if the lockfile has changed, then builds it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNPM, ROOT, run } from './run.js';

const lockfile = readFileSync(join(ROOT, 'pnpm-lock.yaml'), 'utf8');
const installed = join(ROOT, 'node_modules', '.keyslot-lockfile');

if (!existsSync(installed) || readFileSync(installed, 'utf8') !== lockfile) {
  // CI=true stops pnpm from asking before it replaces a node_modules that npm made.
  run([...PNPM, 'install', '--frozen-lockfile', '--ignore-scripts'], { env: { CI: 'true' } });
  writeFileSync(installed, lockfile);
}
run([process.execPath, 'scripts/build.js']);
