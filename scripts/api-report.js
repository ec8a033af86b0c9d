// Writes api/: every public declaration and flag. With --check, fails if they differ from what is committed.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { manifestIn, PACKAGES, ROOT, run } from './run.js';

const entries = PACKAGES.flatMap((folder) => {
  const { exports } = manifestIn(join(ROOT, 'packages', folder));
  return Object.entries(exports)
    .filter(([, { types }]) => types)
    .map(([path, { types }]) => ({
      name: folder + path.slice(1).replace('/', '-'),
      folder,
      file: join(ROOT, 'packages', folder, types.default),
    }));
});
const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const print = (node) =>
  printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(export )?(declare )?/, '');
const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const undocumented = [];
const seen = new Set();

function report({ folder, file }) {
  const isOwn = (node) =>
    node.getSourceFile().fileName.replaceAll('\\', '/').includes(`/packages/${folder}/dist/`);
  const sections = new Map();

  // A type that is not exported is still part of the API when an exported one mentions it.
  function addMentioned(node) {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isTypeQueryNode(node)
        ? node.exprName
        : ts.isExpressionWithTypeArguments(node) && node.expression;
    const symbol = name && checker.getSymbolAtLocation(name);
    const mentioned = symbol && target(symbol);
    if (
      mentioned?.declarations?.some(isOwn) &&
      !(mentioned.flags & ts.SymbolFlags.TypeParameter) &&
      !seen.has(mentioned)
    )
      add(`mentioned ${mentioned.name}`, mentioned);
    ts.forEachChild(node, addMentioned);
  }

  function add(title, symbol) {
    seen.add(symbol);
    const own = symbol.declarations.filter(isOwn);
    sections.set(title, own.length > 0 ? own.map(print).join('\n') : '(from another package)');
    own.forEach(addMentioned);
  }

  const exportsOf = (module, prefix) =>
    checker
      .getExportsOfModule(module)
      .flatMap((each) =>
        target(each).flags & ts.SymbolFlags.ValueModule
          ? exportsOf(target(each), `${each.name}.`)
          : [[prefix + each.name, target(each)]],
      );
  const source = program.getSourceFile(file);
  const exported = exportsOf(checker.getSymbolAtLocation(source), '');
  for (const [, symbol] of exported) seen.add(symbol);
  for (const [name, symbol] of exported) {
    if (symbol.getDocumentationComment(checker).length === 0) undocumented.push(`${folder}: ${name}`);
    add(`export ${name}`, symbol);
  }
  for (const augmentation of source.statements.filter(ts.isModuleDeclaration))
    sections.set(`additions to ${augmentation.name.text}`, print(augmentation));
  return [...sections]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([title, text]) => `// ${title}\n${text}\n`)
    .join('\n');
}

function commandReport() {
  const help = (...words) =>
    run([process.execPath, 'packages/keyslot/dist/keyslot.cjs', '--no-config', ...words, '--help'], {
      capture: true,
    }).replace(/\n {4,}/g, ' ');
  const flagsIn = (text) =>
    [...text.split('Global Options:')[0].matchAll(/^ {2}(-\S.*?) {2}(?:.*(\(choices: .*\)))?/gm)].map(
      ([, flag, choices = '']) => `  ${flag} ${choices}`.trimEnd(),
    );
  const commands = [...help().matchAll(/^ {2}([\w-]+) \[options\]/gm)].map(([, name]) => [name]);
  return [[], ...commands]
    .map((words) => help(...words))
    .map((text) => `${[text.split('\n')[0], ...flagsIn(text)].join('\n')}\n`)
    .join('\n');
}

const reports = [...entries.map((entry) => [entry.name, report(entry)]), ['command', commandReport()]].map(
  ([name, text]) => [`api/${name}.txt`, text],
);
const changed = reports.filter(
  ([path, text]) => !existsSync(join(ROOT, path)) || readFileSync(join(ROOT, path), 'utf8') !== text,
);
if (undocumented.length > 0) {
  console.error(`These exports have no TSDoc:\n${undocumented.join('\n')}`);
  process.exitCode = 1;
}
if (!process.argv.includes('--check')) {
  mkdirSync(join(ROOT, 'api'), { recursive: true });
  for (const [path, text] of changed) writeFileSync(join(ROOT, path), text);
} else if (changed.length > 0) {
  console.error(
    `The public API differs from ${changed.map(([path]) => path).join(', ')}. Run "npm run api", and see that the difference only adds.`,
  );
  process.exitCode = 1;
}
