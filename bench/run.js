// `npm run bench -- reading signing` runs only those parts. docs/performance.md explains the figures.
import { cpus } from 'node:os';
import { join } from 'node:path';
import { installIn, manifestIn, ROOT } from '../scripts/run.js';

const PARTS = [
  'jobs',
  'stalls',
  'reading',
  'certificates',
  'chains',
  'signing',
  'checking',
  'audit',
  'start-up',
  'scale',
  // Last, since a process that has held a gigabyte is slow to start others.
  'files',
];
const HERE = join(ROOT, 'bench');

installIn(HERE);
const peers = Object.keys(manifestIn(HERE).dependencies).map(
  (name) => `${name} ${manifestIn(join(HERE, 'node_modules', name)).version}`,
);
console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0].model}; ${peers.join(', ')}`);
for (const part of process.argv.length > 2 ? process.argv.slice(2) : PARTS) await import(`./${part}.js`);
