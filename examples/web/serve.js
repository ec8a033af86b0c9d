// Bundles the page, with no polyfills, and serves it on loopback.
import { fileURLToPath } from 'node:url';
import { context } from 'esbuild';

export async function servePage() {
  const folder = fileURLToPath(new URL('.', import.meta.url));
  const bundler = await context({
    absWorkingDir: folder,
    entryPoints: ['app.js'],
    outdir: 'dist',
    bundle: true,
    format: 'esm',
    minify: true,
    write: false,
  });
  const { port } = await bundler.serve({ servedir: '.', host: '127.0.0.1', port: 0 });
  return { url: `http://127.0.0.1:${port}/`, close: () => bundler.dispose() };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(`Open ${(await servePage()).url}`);
