import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installIn, ROOT, run } from '../../scripts/run.js';

const HERE = join(ROOT, 'test/runtimes');
const node = (major) => join(HERE, `node_modules/node${major}/bin/node`);
const RUNTIMES = {
  'Node 20': [node(20)],
  'Node 24': [node(24)],
  'Node 26': [node(26)],
  Bun: [join(HERE, 'node_modules/.bin/bun')],
  Deno: [
    join(HERE, 'node_modules/.bin/deno'),
    'run',
    '--allow-read',
    '--no-lock',
    '--node-modules-dir=manual',
  ],
};
const OFFLINE = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

installIn(HERE);
const results = [];
function record(name, result) {
  results.push(result);
  console.log(
    `${name} (${result.version}, on ${result.platform}): ${result.passed} passed, ${result.failures.length} failed`,
  );
  for (const failure of result.failures) console.log(`  ${failure}`);
}

for (const [name, command] of Object.entries(RUNTIMES)) {
  const [version] = /\d[\d.]+/.exec(run([command[0], '--version'], { capture: true, env: OFFLINE }));
  record(name, {
    version,
    ...JSON.parse(run([...command, join(HERE, 'standalone.js')], { capture: true, env: OFFLINE })),
  });
}
// Each Node imports keys in its own way.
for (const major of [20, 24, 26]) {
  const left = run([node(major), '--no-warnings', join(ROOT, 'test/support/pool-probe.js')], {
    capture: true,
  });
  if (left.trim() !== '["control"]')
    throw new Error(`Node ${major} leaves secrets in its Buffer pool: ${left}`);
}
record('Chromium', await (await import('./chromium.js')).runInChromium());
record('The command on Windows', (await import('./windows.js')).runOnWindows());

const scratch = mkdtempSync(join(tmpdir(), 'keyslot-'));
writeFileSync(join(scratch, 'made.json'), JSON.stringify(results.flatMap(({ made }) => made)));
run([node(26), join(HERE, 'openssl-3.5.js'), join(scratch, 'made.json')]);
rmSync(scratch, { recursive: true });
process.exitCode = results.some(({ failures }) => failures.length > 0) ? 1 : 0;
