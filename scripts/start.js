// `npm start` tours the sample keys; `npm start -- ARGS` runs the command.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './run.js';

const EXAMPLES = join(ROOT, 'examples');

function keyslot(args, options) {
  const bin = join(ROOT, 'packages/keyslot/dist/keyslot.cjs');
  return spawnSync(process.execPath, [bin, ...args], { stdio: 'inherit', ...options });
}

function show(...args) {
  console.log(`\n$ keyslot ${args.join(' ')}`);
  const samples = readdirSync(join(EXAMPLES, 'keys')).map((name) => `keys/${name}`);
  const { status } = keyslot(
    args.flatMap((arg) => (arg === 'keys/*' ? samples : arg)),
    { cwd: EXAMPLES },
  );
  if (status !== 0) process.exit(status ?? 1);
}

const args = process.argv.slice(2);
if (args.length > 0) process.exit(keyslot(args, { cwd: process.env.INIT_CWD }).status ?? 1);

console.log('In examples/, where .keyslotrc.json names the packs to load:');
show('inspect', 'keys/rsa.pem', 'keys/p256.pem', 'keys/ed25519.pub.pem', 'keys/server.crt');
show('check', 'keys/*');
console.log('\n$ node verify-roots.js');
await import('../examples/verify-roots.js');
console.log('\nTry a file of your own: npm start -- inspect FILE');
