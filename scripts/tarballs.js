// Packs every package into the folder given, or into dist/tarballs.
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PNPM, ROOT, run } from './run.js';

const folder = resolve(process.env.INIT_CWD ?? '.', process.argv[2] ?? join(ROOT, 'dist/tarballs'));
mkdirSync(folder, { recursive: true });
run([...PNPM, '--filter', './packages/*', 'pack', '--pack-destination', folder], { capture: true });
console.error(`The tarballs are in ${folder}`);
