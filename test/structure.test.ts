import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { ROOT } from '#support';

const sources = readdirSync(join(ROOT, 'packages'))
  .map((name) => join(ROOT, 'packages', name, 'src'))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .filter((file) => /(?<!\.d)\.ts$/.test(file));
const importsOf = new Map(
  sources.map((file) => [
    file,
    [...readFileSync(file, 'utf8').matchAll(/(?:from |import |import\()'(\..*)\.js'/g)].map(([, path]) =>
      join(dirname(file), `${path}.ts`),
    ),
  ]),
);

function reachableFrom(starts) {
  const reached = new Set(starts);
  for (const file of reached) for (const next of importsOf.get(file)) reached.add(next);
  return reached;
}

const named = (files) => files.map((file) => relative(ROOT, file));

test('no source file imports itself through others, even for types', () => {
  expect(sources.length).toBeGreaterThan(100);
  expect(named(sources.filter((file) => reachableFrom(importsOf.get(file)).has(file)))).toEqual([]);
});

test('every source file is reached from an entry point', () => {
  const reached = reachableFrom(
    sources.filter((file) =>
      /src.((config|testing).)?(index|bin|browser|explorer)\.ts$|(container|node-shortcuts(\.browser)?)\.ts$/.test(
        file,
      ),
    ),
  );
  expect(named(sources.filter((file) => !reached.has(file)))).toEqual([]);
});
