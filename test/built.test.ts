// What only the built packages can show.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { allPacks } from 'keyslot';
import { cli, pem, ROOT, spawn } from '#support';

const FOLDERS = readdirSync(join(ROOT, 'packages')).map((name) => join(ROOT, 'packages', name));
const json = (path) => JSON.parse(readFileSync(path, 'utf8'));
const filesIn = (folder, pattern) =>
  readdirSync(join(folder, 'dist'), { recursive: true })
    .filter((file) => pattern.test(file))
    .map((file) => join(folder, 'dist', file));

function inNode(program, ...flags) {
  const { stdout, stderr } = spawn(process.execPath, [...flags, '--input-type=module', '-e', program], {
    cwd: join(ROOT, 'packages/keyslot'),
  });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe.each(FOLDERS.map((folder) => [json(join(folder, 'package.json')).name, folder]))(
  '%s',
  (_, folder) => {
    const modules = filesIn(folder, /(?<!\.bundled)\.js$/);

    test('its modules hold its own source and nothing else', () => {
      const sources = modules.flatMap((file) =>
        json(`${file}.map`).sources.map((source) => join(dirname(file), source)),
      );
      expect(sources.length).toBeGreaterThan(3);
      expect(sources.filter((source) => !source.startsWith(join(folder, 'src')))).toEqual([]);
    });

    test('they import what it declares, and all that it declares', () => {
      const { name, dependencies = {}, peerDependencies = {} } = json(join(folder, 'package.json'));
      const imported = filesIn(folder, /(?<!\.bundled)\.js$|services.\w+\.cjs$/)
        .flatMap((file) => [
          ...readFileSync(file, 'utf8').matchAll(
            /(?:from |import\(|require\(|\)\.resolve\()"([^.#"][^"]*)"/g,
          ),
        ])
        .flatMap(([, path]) => (isBuiltin(path) ? [] : /^(@[^/]+\/)?[^/]+/.exec(path)[0]));
      const onlyInCommand = name === 'keyslot' ? ['commander'] : [];
      expect([...new Set([...imported, ...onlyInCommand])].sort()).toEqual(
        Object.keys({ ...dependencies, ...peerDependencies }).sort(),
      );
    });

    test('each declaration has a map to its source', () => {
      for (const file of filesIn(folder, /\.d\.ts$/))
        expect(readFileSync(join(dirname(file), json(`${file}.map`).sources[0]), 'utf8')).not.toBe('');
    });
  },
);

test.each(['before', 'after'])('a pack that is imported %s keyslot is the one in allPacks', (order) => {
  const program = `const each = () => Promise.all(${JSON.stringify(allPacks.map(({ name }) => name))}.map((name) => import(name)));
    ${order === 'before' ? 'await each();' : ''}
    const { allPacks } = await import('keyslot');
    console.log(JSON.stringify((await each()).map((module) => allPacks.indexOf(module.default))));`;
  expect(inNode(program)).toEqual([...allPacks.keys()]);
});

test('a stack trace names the source files', () => {
  const program = `import { allPacks, createKeyslot } from 'keyslot';
    try { createKeyslot({ packs: allPacks }).rawKey('P-256', { public: new Uint8Array(3) }); }
    catch (error) { console.log(JSON.stringify(error.stack)); }`;
  expect(inNode(program, '--enable-source-maps')).toMatch(
    /algo-ec.src.\w+\.ts:\d+[^]*core.src.keyslot\.ts:\d+/,
  );
});

test('classes keep their names, which logs show', () => {
  const program = `import * as core from '@keyslot/core'; import { allPacks } from 'keyslot';
    const key = core.createKeyslot({ packs: allPacks }).readKey(${JSON.stringify(pem('ed25519'))});
    const renamed = Object.entries(core).filter(([name, value]) => typeof value === 'function' && value.name !== name);
    console.log(JSON.stringify([key.constructor.name, ...renamed.map(([name]) => name)]));`;
  expect(inNode(program)).toEqual(['Key']);
});

test('list gives the versions inside the command', () => {
  const { version } = json(join(ROOT, 'packages/algo-ec/node_modules/@noble/curves/package.json'));
  const { bundled } = JSON.parse(cli('list --json').stdout);
  expect(bundled).toContainEqual({ name: '@noble/curves', version });
  expect(bundled.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['asn1js', 'cosmiconfig', 'tsyringe']),
  );
  expect(cli('list').stdout).toMatch(new RegExp(`@noble/curves +${version}`));
});

test('the built package has every export of the source', async () => {
  expect(inNode(`console.log(JSON.stringify(Object.keys(await import('keyslot'))));`)).toEqual(
    Object.keys(await import('keyslot')).sort(),
  );
});
