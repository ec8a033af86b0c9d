import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { isRecord } from '../settings/validate.js';
import { CONFIG_KEYS } from './keys.js';
import { importFile, importSource, requireFrom } from './modules.js';

// The runtime keeps a module for good, so each script's last source and result are remembered.
const lastLoaded = new Map<string, { version: string; config: unknown }>();

/** Whatever is exported otherwise would be ignored, and with it the policy. */
export async function configIn(importing: Promise<unknown>): Promise<unknown> {
  const module = (await importing) as Record<string, unknown>;
  const config = await module.default;
  if (config === undefined || config === null)
    throw new Error('it has no default export, which must hold the config.');
  const stray = CONFIG_KEYS.find((name) => name in module && !(isRecord(config) && name in config));
  if (stray === undefined) return config;
  throw new Error(`it exports "${stray}" by name, which would be ignored. Put it in the default export.`);
}

/** Imports a script, and imports it anew whenever its source has changed. */
export async function importScript(path: string, source: string): Promise<unknown> {
  // Imported late, since most configs are data, and start faster without it.
  const { createHash } = await import('node:crypto');
  const version = createHash('sha256').update(source).digest('hex').slice(0, 16);
  const last = lastLoaded.get(path);
  if (last?.version !== version) Reflect.deleteProperty(requireFrom(path).cache, realpathSync(path));
  const config = await configIn(importFile(path, version));
  if (last && last.version !== version && last.config === config)
    throw new Error(
      'it has changed, and this runtime gives the config that it loaded before. Restart the process.',
    );
  lastLoaded.set(path, { version, config });
  return config;
}

/** Node loads only UTF-8 modules, so any other is run from its decoded text. */
export async function runScript(path: string, source: string): Promise<unknown> {
  if (/^\s*export\s|\bexport\s+default\b/m.test(source)) return configIn(importSource(source));
  const { compileFunction } = await import('node:vm');
  const module = { exports: {} };
  const run = compileFunction(source, ['module', 'exports', 'require', '__dirname'], { filename: path });
  Reflect.apply(run, undefined, [module, module.exports, requireFrom(path), dirname(path)]);
  return module.exports;
}
