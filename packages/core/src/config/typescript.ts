import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { importConfig } from './script.js';

interface Compiler {
  transpileModule(source: string, options: object): { outputText: string };
}

/** The project's own compiler, else one beside Keyslot. It is looked up at run time, so that no bundler takes it in. */
function compilerFor(path: string): Compiler {
  let cause: unknown;
  for (const base of [path, import.meta.url]) {
    try {
      return createRequire(base)('typescript') as Compiler;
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
  const compiled = `${path}.${randomUUID()}.mjs`;
  writeFileSync(compiled, outputText, { flag: 'wx' });
  try {
    return await importConfig(pathToFileURL(compiled).href);
  } finally {
    rmSync(compiled, { force: true });
  }
}
