import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';

for (const polyfill of [
  'reflect-metadata',
  'reflect-metadata-0.1',
  '@abraham/reflection',
  'core-js/full/reflect/index.js',
])
  for (const order of ['before', 'after'])
    assert.equal(
      String(execFileSync(process.execPath, ['app.mjs', polyfill, order])),
      'done\n',
      `${polyfill} ${order}`,
    );
