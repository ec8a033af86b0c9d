import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { isRecord } from '../settings/validate.js';

export const CONFIG_KEYS = ['packs', 'policy', 'limits'];

// The runtime keeps a module for good, so each script's last source and result are remembered.
const lastLoaded = new Map<string, { version: string; config: unknown }>();

/** Whatever is exported otherwise would be ignored, and with it the policy. */
export async function importConfig(url: string): Promise<unknown> {
  const module = (await import(url)) as Record<string, unknown>;
  const config = await module.default;
  if (config === undefined || config === null)
    throw new Error('it has no default export. Write: export default { packs, policy };');
  const stray = CONFIG_KEYS.find((name) => name in module && !(isRecord(config) && name in config));
  if (stray === undefined) return config;
  throw new Error(`it exports "${stray}" by name, which would be ignored. Put it in the default export.`);
}

/** Imports a script, and imports it anew whenever its source has changed. */
export async function importScript(path: string, source: string): Promise<unknown> {
  const version = createHash('sha256').update(source).digest('hex').slice(0, 16);
  const last = lastLoaded.get(path);
  if (last?.version !== version) Reflect.deleteProperty(createRequire(path).cache, realpathSync(path));
  const config = await importConfig(`${pathToFileURL(path).href}?version=${version}`);
  if (last && last.version !== version && last.config === config)
    throw new Error(
      'it has changed, and this runtime gives the config that it loaded before. Restart the process.',
    );
  lastLoaded.set(path, { version, config });
  return config;
}

/** Node loads only UTF-8 modules, so any other is run from its decoded text. */
export function runScript(path: string, source: string): unknown {
  if (/^\s*export\s/m.test(source) || /\bexport\s+default\b/.test(source))
    return importConfig(`data:text/javascript,${encodeURIComponent(source)}`);
  const module = { exports: {} };
  const run = compileFunction(source, ['module', 'exports', 'require', '__dirname'], { filename: path });
  Reflect.apply(run, undefined, [module, module.exports, createRequire(path), dirname(path)]);
  return module.exports;
}
