import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

interface PnpApi {
  resolveRequest(request: string, issuer: string, options: { conditions: Set<string> }): string | null;
}

const NOT_FOUND = ['ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND'];

/** Yarn's Plug'n'Play has no node_modules, and only it knows where a package is. */
function pnpApiFor(file: string): PnpApi | undefined {
  const module = process.getBuiltinModule('node:module') as { findPnpApi?: (path: string) => PnpApi | null };
  return module.findPnpApi?.(file) ?? undefined;
}

/** To `import`, C:\packs is a URL with the scheme c, and .\packs the name of a package. */
function asSpecifier(path: string): string {
  if (sep !== '\\') return path;
  return isAbsolute(path) ? pathToFileURL(path).href : path.replaceAll('\\', '/');
}

/** The path of a module, as `import` would resolve it from `file`. */
export async function locate(specifier: string, file: string, isRetry = false): Promise<string | undefined> {
  try {
    const pnp = specifier.startsWith('file:') ? undefined : pnpApiFor(file);
    if (pnp)
      return pnp.resolveRequest(specifier, file, { conditions: new Set(['node', 'import']) }) ?? undefined;
    // Imported late, because it is slow to load and a run with no config does without it.
    const { resolve } = await import('import-meta-resolve');
    const path = fileURLToPath(resolve(asSpecifier(specifier), pathToFileURL(file).href));
    return existsSync(path) ? path : undefined;
  } catch (error) {
    const { code = '' } = error as { code?: string };
    if (NOT_FOUND.includes(code)) return undefined;
    if (code !== 'ERR_INVALID_PACKAGE_CONFIG' || isRetry) throw error;
    // The resolver trips on a package.json with a byte-order mark, and does not read it from inside node_modules.
    return locate(specifier, join(dirname(file), 'node_modules', 'index.js'), true);
  }
}
