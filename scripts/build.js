import { existsSync, readdirSync, rmSync } from 'node:fs';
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
for (const home of PACKAGES.map((folder) => join(ROOT, 'packages', folder)))
  for (const file of readdirSync(join(home, 'dist'), { recursive: true })) {
    // tsc leaves behind the declarations of source that has gone.
    const source = /^(.*)\.d(\.c?ts)(\.map)?$/.exec(file)?.slice(1, 3).join('');
    const isStale = source ? !existsSync(join(home, 'src', source)) : /\.([cm]?js(\.map)?|txt)$/.test(file);
    if (isStale) rmSync(join(home, 'dist', file));
  }
const [inExplorer] = await Promise.all([bundleExplorer(), bundleModules(), bundleCommonJs()]);
await bundleCommand(inExplorer);
