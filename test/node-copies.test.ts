// Node takes dist/node, which the build reshapes for a quick start. The other tests import the source.
import { join } from 'node:path';
import { allPacks } from 'keyslot';
import { key, keys, pem, ROOT, spawn } from '#support';

function inNode(program, input) {
  const { stdout, stderr } = spawn(process.execPath, ['--input-type=module', '-e', program], {
    cwd: join(ROOT, 'packages/keyslot'),
    input: JSON.stringify(input),
  });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}
const START = `import { readFileSync } from 'node:fs';
  import { allPacks, createKeyslot } from 'keyslot';
  const keys = createKeyslot({ packs: allPacks });
  const input = JSON.parse(readFileSync(0, 'utf8'));`;

test.each(['before', 'after'])('a pack that is imported %s keyslot is the one in allPacks', (order) => {
  const program = `const each = () => Promise.all(${JSON.stringify(allPacks.map(({ name }) => name))}.map((name) => import(name)));
    ${order === 'before' ? 'await each();' : ''}
    const { allPacks } = await import('keyslot');
    console.log(JSON.stringify((await each()).map((module) => allPacks.indexOf(module.default))));`;
  expect(inNode(program)).toEqual([...allPacks.keys()]);
});

test('reading a plain key loads no curves, ciphers or formats, and an SSH line loads the formats', () => {
  const program = `${START}
    const { cache } = process.getBuiltinModule('node:module').createRequire(process.cwd() + '/');
    console.log(JSON.stringify(input.map((text) => (keys.read(text), Object.keys(cache).length))));`;
  const line = key('rsa-2048').publicKey().export({ format: 'openssh' });
  const counts = inNode(program, [pem('rsa-2048'), pem('ec-P-256'), pem('ed25519'), line]);
  expect(counts).toEqual([0, 0, 0, 1]);
});

test('every output is declared as in the source, and keys are written', () => {
  const program = `${START}
    const key = keys.readKey(input);
    const written = [];
    for (const { format, type, holds } of keys.outputs()) {
      if (holds.includes('certificate') || type || format.startsWith('raw')) continue;
      const file = await key.exportAsync({ format });
      written.push([format, file instanceof Uint8Array ? [...file] : file]);
    }
    console.log(JSON.stringify({ outputs: keys.outputs(), written }));`;
  const { outputs, written } = inNode(program, pem('rsa-2048'));
  expect(outputs).toEqual(keys.outputs());
  expect(written.map(([format]) => format)).toEqual(expect.arrayContaining(['openssh', 'putty', 'cose']));
  for (const [, file] of written) {
    const read = keys.readKey(Array.isArray(file) ? Uint8Array.from(file) : file);
    expect(read.equals(key('rsa-2048'))).toBe(true);
  }
});

test('a deferred writer can still pause', () => {
  const program = `${START}
    let hasTurned = false;
    setImmediate(() => (hasTurned = true));
    await keys.readKey(input).exportAsync({ passphrase: 'p', iterations: 5000 });
    console.log(hasTurned);`;
  expect(inNode(program, pem('ed25519'))).toBe(true);
});
