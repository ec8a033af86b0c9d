import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import webpack from 'webpack';

// Each gives the file to run, and the bundler's warnings.
const withEsbuild = (platform, format) => async (entry, folder) => {
  const outfile = join(folder, `main.${format === 'esm' ? 'mjs' : 'cjs'}`);
  const { warnings } = await esbuild.build({ entryPoints: [entry], bundle: true, platform, format, outfile });
  return [outfile, warnings];
};

const withWebpack = (target) => async (entry, path) => {
  const options = {
    entry,
    target,
    mode: 'production',
    output: { path },
    optimization: { minimize: false },
    performance: false,
  };
  const { errors, warnings } = (await promisify(webpack)(options)).toJson();
  return [join(path, 'main.js'), [...errors, ...warnings]];
};

const withVite = (isServer) => async (entry, outDir) => {
  const warnings = [];
  const customLogger = { ...vite.createLogger('error'), warn: (message) => warnings.push(message) };
  const input = isServer ? { ssr: entry } : { lib: { entry, formats: ['es'] } };
  const output = { entryFileNames: 'main.mjs', chunkFileNames: '[name]-[hash].mjs' };
  await vite.build({
    customLogger,
    logLevel: 'warn',
    ssr: { noExternal: true },
    build: { ...input, outDir, emptyOutDir: false, rollupOptions: { output } },
  });
  return [join(outDir, 'main.mjs'), warnings];
};

const FOR_NODE = {
  'esbuild ESM': withEsbuild('node', 'esm'),
  'esbuild CommonJS': withEsbuild('node', 'cjs'),
  webpack: withWebpack('node'),
  Vite: withVite(true),
};
const FOR_BROWSERS = {
  'esbuild for browsers': withEsbuild('browser', 'esm'),
  'Vite for browsers': withVite(false),
};

/** The bundle runs from a file, and unless `cwd` is given, far from any node_modules. */
async function check(name, bundle, entry, cwd) {
  const folder = mkdtempSync(join(tmpdir(), 'keyslot-bundle-'));
  const [file, warnings] = await bundle(resolve(entry), folder);
  assert.deepEqual(warnings, [], `${name}, ${entry}`);
  const text = readdirSync(folder)
    .map((each) => readFileSync(join(folder, each), 'utf8'))
    .join('');
  assert.ok(!text.includes('createSourceFile'), `${name} took in TypeScript`);
  assert.equal(text.includes('searchPlaces'), entry !== 'create.mjs', `${name}, ${entry}: the config loader`);
  cpSync('.keyslotrc.json', join(folder, '.keyslotrc.json'));
  assert.equal(
    execFileSync(process.execPath, [file], { cwd: cwd ?? folder, encoding: 'utf8' }),
    'done\n',
    `${name}, ${entry}`,
  );
  rmSync(folder, { recursive: true });
}

for (const [name, bundle] of Object.entries({ ...FOR_NODE, ...FOR_BROWSERS }))
  await check(name, bundle, 'create.mjs');
for (const [name, bundle] of Object.entries(FOR_NODE)) {
  await check(name, bundle, 'load.mjs', process.cwd());
  await check(name, bundle, 'load-bundled.mjs');
}
