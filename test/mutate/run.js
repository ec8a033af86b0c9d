import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import ts from 'typescript';
import { installIn, ROOT } from '../../scripts/run.js';
import { GROUPS } from './groups.js';

const HERE = join(ROOT, 'test/mutate');
const OUTCOMES = ['Killed', 'Timeout', 'RuntimeError', 'Survived', 'NoCoverage'];

/** Stryker's `path:first-last` for each function that a row names. Names outlast edits, as line numbers would not. */
function rangesOf(file) {
  const [path, ...names] = `packages/${file}`.split('#');
  const source = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest);
  const lineAt = (position) => source.getLineAndCharacterOfPosition(position).line + 1;
  const nameOf = (statement) => (statement.declarationList?.declarations[0] ?? statement).name?.text;
  if (names.length === 0) return [path];
  return names.map((name) => {
    const found = source.statements.find((statement) => nameOf(statement) === name);
    if (!found) throw new Error(`${path} has no ${name}. Bring test/mutate/groups.js up to date.`);
    return `${path}:${lineAt(found.getStart(source))}-${lineAt(found.end)}`;
  });
}

/** The group of that name, or the files whose paths end in it. */
function select(name) {
  const isNamed = (file) => `/packages/${file.split('#')[0]}`.endsWith(`/${name}`);
  const found = Object.entries(GROUPS)
    .map(([group, { files, tests }]) => ({
      group,
      mutate: files.filter((file) => group === name || isNamed(file)).flatMap(rangesOf),
      tests,
    }))
    .filter(({ mutate }) => mutate.length > 0);
  if (found.length > 0) return found;
  console.error(`No group or file is called ${name}. The groups: ${Object.keys(GROUPS).join(', ')}.`);
  process.exit(2);
}

process.chdir(ROOT);
const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { concurrency: { type: 'string', default: '1' } },
});
const runs = (positionals.length > 0 ? positionals : Object.keys(GROUPS)).flatMap(select);

installIn(HERE);
const { Stryker } = await import('@stryker-mutator/core');
// Stryker changes a copy of the project, which it makes here.
const scratch = mkdtempSync(join(tmpdir(), 'keyslot-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const counts = [];
for (const { group, mutate, tests } of runs) {
  const mutants = await new Stryker({
    mutate,
    // Nearly every string here is a message.
    mutator: { excludedMutations: ['StringLiteral'] },
    plugins: [import.meta.resolve('@stryker-mutator/jest-runner')],
    testRunner: 'jest',
    testRunnerNodeArgs: ['--experimental-vm-modules', '--no-warnings'],
    jest: {
      enableFindRelatedTests: false,
      config: {
        testMatch: tests.map((test) => `<rootDir>/${test}`),
        testEnvironment: fileURLToPath(import.meta.resolve('jest-environment-node')),
        cacheDirectory: join(scratch, 'jest'),
      },
    },
    coverageAnalysis: 'perTest',
    concurrency: Number(values.concurrency),
    // Jest never frees an ES module.
    maxTestRunnerReuse: 40,
    // A timeout counts as noticed, so a busy machine must not cause one.
    timeoutMS: 120_000,
    tempDirName: join(scratch, 'stryker'),
    disableTypeChecks: false,
    logLevel: 'warn',
    reporters: ['clear-text'],
    clearTextReporter: { reportTests: false, logTests: false, reportScoreTable: false },
  }).runMutationTest();
  const count = (outcome) => mutants.filter(({ status }) => status === outcome).length;
  counts.push({ group, ...Object.fromEntries(OUTCOMES.map((outcome) => [outcome, count(outcome)])) });
}
console.table(counts);
