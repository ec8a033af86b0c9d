import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../scripts/run.js';

export const KEYSLOT = [process.execPath, join(ROOT, 'packages/keyslot/dist/keyslot.cjs')];

/** Runs in a bare environment: NODE_EXTRA_CA_CERTS, for one, would triple Node's own start-up. */
export function launch([program, ...args]) {
  return spawnSync(program, args, {
    cwd: ROOT,
    env: { PATH: process.env.PATH },
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
}

export const contender = (command, expected) => ({
  run: () => launch(command),
  check: ({ status, stdout }) => status === 0 && expected.test(stdout),
});

export const inMilliseconds = (times) =>
  Object.fromEntries(Object.entries(times).map(([name, time]) => [name, time / 1000]));
