// npm has fetched Yarn. Yarn then installs the project again, and node_modules goes.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

cpSync('node_modules/@yarnpkg/cli-dist/bin/yarn.js', 'yarn.cjs');
rmSync('node_modules', { recursive: true });
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
delete dependencies['@yarnpkg/cli-dist'];
// The packages are not on a registry, so their dependencies on each other are pointed at the tarballs.
writeFileSync('package.json', JSON.stringify({ private: true, dependencies, resolutions: dependencies }));
writeFileSync('yarn.lock', '');

const registry = String(execFileSync('npm', ['config', 'get', 'registry'])).trim();
const env = {
  ...process.env,
  YARN_NPM_REGISTRY_SERVER: registry,
  YARN_NPM_MINIMAL_AGE_GATE: '0',
  YARN_GLOBAL_FOLDER: resolve('.yarn/global'),
  YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
  YARN_ENABLE_TELEMETRY: 'false',
};
const yarn = (...words) => execFileSync(process.execPath, ['yarn.cjs', ...words], { env, encoding: 'utf8' });
yarn('install');
for (const entry of ['create.mjs', 'load.mjs', 'load-bundled.mjs'])
  assert.equal(yarn('node', entry), 'done\n', entry);
assert.match(yarn('keyslot', 'list'), /local-pack/);
