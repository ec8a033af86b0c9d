import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { ROOT } from '#support';

test('core with algo-edwards bundles to at most 89 kB', async () => {
  const contents =
    "export { createKeyslot } from '@keyslot/core'; export { default } from '@keyslot/algo-edwards';";
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(89_000);
});
