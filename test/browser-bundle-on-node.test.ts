import { createPublicKey, verify } from 'node:crypto';
import { build } from 'esbuild';
import { ROOT, spawn } from '#support';

const contents = `
  import { createKeyslot, Services } from '@keyslot/core';
  import ec from '@keyslot/algo-ec';
  import edwards from '@keyslot/algo-edwards';
  import rsa from '@keyslot/algo-rsa';
  const keys = createKeyslot({ packs: [ec, edwards, rsa] });
  const { name, publicKeyOf } = keys.resolve(Services.platform);
  const signed = [];
  for (const [algorithm, digest, settings] of [['EC', 'sha256'], ['ED25519'], ['RSA', 'sha256', { bits: 2048 }]]) {
    const key = await keys.generateKey(algorithm, settings);
    key.check();
    const signature = await key.sign('m');
    await key.verify('m', signature);
    signed.push({ digest, spki: key.export({ type: 'spki' }), signature: [...signature] });
  }
  console.log(JSON.stringify({ name, hasShortcuts: publicKeyOf !== undefined, signed }));`;

test('a bundle for browsers that runs on Node uses node:crypto, without the shortcuts', async () => {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    write: false,
  });
  const { stdout, stderr } = spawn(process.execPath, ['--input-type=module'], { input: outputFiles[0].text });
  expect(stderr).toBe('');
  const { signed, ...platform } = JSON.parse(stdout);
  expect(platform).toEqual({ name: expect.stringContaining('node:crypto'), hasShortcuts: false });
  expect(
    signed.map(({ digest = null, spki, signature }) =>
      verify(digest, Buffer.from('m'), createPublicKey(spki), Buffer.from(signature)),
    ),
  ).toEqual([true, true, true]);
});
