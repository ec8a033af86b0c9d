import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundleCommand } from './bundle-command.js';
import { bundleCommonJs } from './bundle-commonjs.js';
import { bundleExplorer } from './bundle-explorer.js';
import { bundleModules } from './bundle-modules.js';
import { PACKAGES, ROOT, run } from './run.js';

// tsc writes the declarations, and esbuild the code.
run([
  process.execPath,
  'node_modules/typescript/bin/tsc',
  '--build',
  'packages/keyslot',
  'packages/store-pkcs11',
]);
for (const dist of PACKAGES.map((folder) => join(ROOT, 'packages', folder, 'dist')))
  for (const file of readdirSync(dist, { recursive: true }))
    if (/\.([cm]?js(\.map)?|txt)$/.test(file)) rmSync(join(dist, file));
const [inExplorer] = await Promise.all([bundleExplorer(), bundleModules(), bundleCommonJs()]);
await bundleCommand(inExplorer);
