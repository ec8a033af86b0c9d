import { bundleCommand } from './bundle-command.js';
import { run } from './run.js';

run([process.execPath, 'node_modules/typescript/bin/tsc', '--build', 'packages/keyslot']);
await bundleCommand();
