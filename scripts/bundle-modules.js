// What Node and bundlers take: ES modules that import their dependencies, and other packages, by name.
// Each entry point is one file, because loading hundreds of modules takes several times Node's own start-up.
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS } from './bundling.js';
import { PACKAGES, ROOT } from './run.js';

const OPTIONS = { ...BUNDLE_OPTIONS, format: 'esm', packages: 'external' };
const at = (...path) => join(ROOT, 'packages', ...path);

async function bundleCore() {
  const [src, outdir] = [at('core/src'), at('core/dist')];
  // The polyfill must run before tsyringe does, which only a module of its own can promise.
  const services = (...files) => ({
    ...OPTIONS,
    entryPoints: files.map((file) => join(src, 'services', file)),
    outdir: join(outdir, 'services'),
  });
  await build({ ...services('container.ts', 'reflect-first.ts'), bundle: false });
  await build({
    ...services('container.node.cts', 'reflect.cts'),
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
  });
  // These have their own copies of a few helpers, since sharing them would give Node more chunks to load.
  await build({
    ...OPTIONS,
    entryPoints: ['node-shortcuts.ts', 'node-shortcuts.browser.ts'].map((file) =>
      join(src, 'platform', file),
    ),
    outdir: join(outdir, 'platform'),
  });
  // The entries share their classes through chunks. The toolkit's is apart, so that a bundler can leave it out.
  const entries = ['index', 'config/index', 'config/explorer', 'testing/index', 'toolkit/index'];
  await build({
    ...OPTIONS,
    entryPoints: entries.map((entry) => join(src, `${entry}.ts`)),
    outdir,
    splitting: true,
    external: ['#*'],
  });
}

function bundlePackage(folder) {
  const entries = folder === 'keyslot' ? ['index', 'browser'] : ['index'];
  const entryPoints = entries.map((entry) => at(folder, 'src', `${entry}.ts`));
  return build({ ...OPTIONS, entryPoints, outdir: at(folder, 'dist') });
}

export async function bundleModules() {
  await Promise.all(PACKAGES.map((folder) => (folder === 'core' ? bundleCore() : bundlePackage(folder))));
}
