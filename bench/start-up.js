import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { ROOT } from '../scripts/run.js';
import { figure, printRaces, printTable, race } from './measure.js';
import { contender, inMilliseconds, KEYSLOT } from './processes.js';

const races = {};
for (const file of ['rsa-2048', 'ed25519'].map((name) => `test/fixtures/keys/${name}.pem`)) {
  const contenders = {
    Keyslot: contender([...KEYSLOT, 'inspect', file], /Fingerprint/),
    'node -e 0': contender([process.execPath, '-e', '0'], /^$/),
  };
  races[`inspect ${file.split('/').at(-1)}`] = inMilliseconds(await race([file], contenders, 21));
}
const PROGRAM = `import { readFileSync } from 'node:fs';
  import { allPacks, createKeyslot } from 'keyslot';
  console.log(createKeyslot({ packs: allPacks }).readKey(readFileSync('test/fixtures/keys/ec-P-256.pem')).bits);`;
races['import keyslot and read a key'] = inMilliseconds(
  await race(
    [PROGRAM],
    {
      Keyslot: contender([process.execPath, '--input-type=module', '-e', PROGRAM], /256/),
      'node -e 0': contender([process.execPath, '-e', '0'], /^$/),
    },
    21,
  ),
);
printRaces('From cold, ms', races, 'node -e 0');

const BUNDLES = {
  'core and algo-edwards':
    "export { createKeyslot } from '@keyslot/core'; export { default } from '@keyslot/algo-edwards';",
  everything: "export * from 'keyslot';",
};
const rows = [];
for (const [label, contents] of Object.entries(BUNDLES)) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  rows.push([label, figure(gzipSync(outputFiles[0].contents).length / 1000)]);
}
printTable('Browser bundle, minified and gzipped', ['', 'kB'], rows);
