import assert from 'node:assert/strict';
import { build } from 'esbuild';
import { Miniflare } from 'miniflare';

// Wrangler's conditions.
const conditions = ['workerd', 'worker', 'browser'];
const { outputFiles } = await build({
  entryPoints: ['worker.mjs'],
  bundle: true,
  format: 'esm',
  conditions,
  write: false,
});

for (const compatibilityFlags of [[], ['nodejs_compat']]) {
  const options = {
    modules: true,
    script: outputFiles[0].text,
    compatibilityDate: '2025-10-01',
    compatibilityFlags,
  };
  const worker = new Miniflare({ ...options, cf: false, host: '127.0.0.1' });
  try {
    assert.equal(
      await (await worker.dispatchFetch('http://localhost/')).text(),
      'done',
      String(compatibilityFlags),
    );
  } finally {
    await worker.dispose();
  }
}
