import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const PACKAGES = readdirSync(join(ROOT, 'packages')).filter((name) => !name.startsWith('.'));
export const PNPM = ['npx', '--yes', 'pnpm@12.29.0'];

export const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** Runs a program, and exits with its code if it fails. Its output goes to standard error unless captured. */
export function run([program, ...args], { cwd = ROOT, capture = false, env } = {}) {
  const { status, stdout, error } = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    stdio: ['ignore', capture ? 'pipe' : 2, 2],
    shell: process.platform === 'win32' && ['npm', 'npx'].includes(program),
  });
  if (status === 0) return stdout;
  console.error(`Failed: ${[program, ...args].join(' ')}\n${error?.message ?? stdout ?? ''}`);
  process.exit(status ?? 1);
}

/** Installs the dependencies of a folder outside the workspace, which the default install leaves out. */
export function installIn(folder) {
  run(['npm', 'install', '--no-package-lock', '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd: folder,
  });
}
