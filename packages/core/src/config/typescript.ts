import { realpathSync, rmSync, writeFileSync } from 'node:fs';
import { importFile, requireFrom } from './modules.js';
import { configIn } from './script.js';

interface Compiler {
  transpileModule(source: string, options: object): { outputText: string };
}

/** The project's own compiler, else one beside the running program, as after a global install. */
function compilerFor(path: string): Compiler {
  let cause: unknown;
  for (const base of [path, process.argv[1] ?? path]) {
    try {
      return requireFrom(realpathSync(base))('typescript') as Compiler;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error('a .ts config needs the "typescript" package. Install it, or write the config as JSON.', {
    cause,
  });
}

/** cosmiconfig's own loader would not show named exports. The JavaScript goes beside the config, for its imports. */
export async function importTypeScript(path: string, source: string): Promise<unknown> {
  const compilerOptions = { module: 'es2022', target: 'es2022' };
  const { outputText } = compilerFor(path).transpileModule(source, { compilerOptions });
  const compiled = `${path}.${crypto.randomUUID()}.mjs`;
  writeFileSync(compiled, outputText, { flag: 'wx' });
  try {
    return await configIn(importFile(compiled));
  } finally {
    rmSync(compiled, { force: true });
  }
}
