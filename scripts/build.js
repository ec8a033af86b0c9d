import { bundleCommand } from './bundle-command.js';
import { bundleCommonJs } from './bundle-commonjs.js';
import { bundleExplorer } from './bundle-explorer.js';
import { bundleNode } from './bundle-node.js';
import { run } from './run.js';

run([
  process.execPath,
  'node_modules/typescript/bin/tsc',
  '--build',
  'packages/keyslot',
  'packages/store-pkcs11',
]);
await bundleExplorer();
// Building the command runs parts of the packs, which import Node's copy of core.
await Promise.all([bundleCommonJs(), bundleNode().then(bundleCommand)]);
