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
const withPack = (name) =>
  `import { createKeyslot } from '@keyslot/core'; import pack from '@keyslot/${name}'; const packs = [pack];`;
const IMPORTS = {
  keyslot: ["import { allPacks as packs, createKeyslot } from 'keyslot';", 'ec-P-256'],
  'core and algo-rsa': [withPack('algo-rsa'), 'rsa-2048'],
  'core and algo-ec': [withPack('algo-ec'), 'ec-P-256'],
  'core and algo-edwards': [withPack('algo-edwards'), 'ed25519'],
};
for (const [label, [imports, name]] of Object.entries(IMPORTS)) {
  const program = `import { readFileSync } from 'node:fs'; ${imports}
    console.log(createKeyslot({ packs }).readKey(readFileSync('test/fixtures/keys/${name}.pem')).type);`;
  const contenders = {
    Keyslot: contender([process.execPath, '--input-type=module', '-e', program], /private/),
    'node -e 0': contender([process.execPath, '-e', '0'], /^$/),
  };
  races[`import ${label}, and read a key`] = inMilliseconds(await race([program], contenders, 21));
}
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
