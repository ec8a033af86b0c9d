import { KeyslotError, messageOf, quote } from '../errors.js';
import { isPack, type Pack, type PackEntry } from '../pack.js';
import { isRecord } from '../settings/validate.js';
import { locate } from './locate.js';
import { importFile } from './modules.js';

/** Packs that need not be installed beside the config, by name, each imported only when it is wanted. */
export type BundledPacks = Readonly<Record<string, () => Promise<{ default: Pack }>>>;

export interface PackSources {
  file: string;
  bundledPacks: BundledPacks;
  onPack?: (name: string, configFile: string) => void;
}

async function importPack(
  specifier: string,
  where: string,
  { file, bundledPacks }: PackSources,
): Promise<Pack> {
  const fail = (problem: string, cause?: unknown) =>
    new KeyslotError('CONFIG', `${where}, ${quote(specifier)}, ${problem}`, { pack: specifier, cause });
  let exported: unknown;
  try {
    const path = await locate(specifier, file);
    const bundled = Object.hasOwn(bundledPacks, specifier) ? bundledPacks[specifier] : undefined;
    exported = await (path === undefined ? bundled?.() : importFile(path));
  } catch (error) {
    throw fail(`failed to load: ${messageOf(error)}`, error);
  }
  if (exported === undefined) {
    throw fail(
      specifier.startsWith('.')
        ? 'does not exist beside the config.'
        : "is not installed. Install it in the config's folder, or in a bundle give it in bundledPacks.",
    );
  }
  // A module compiled to CommonJS has its default export one level down.
  const first = (exported as { default?: { default?: unknown } }).default;
  const pack = [first, first?.default].find(isPack);
  if (!pack) throw fail('is not a pack. Its default export must come from definePack.');
  return pack;
}

export function importBundled(bundledPacks: BundledPacks): Promise<Pack[]> {
  return Promise.all(Object.values(bundledPacks).map(async (load) => (await load()).default));
}

export async function importPacks(entries: unknown, sources: PackSources): Promise<PackEntry[]> {
  if (!Array.isArray(entries)) {
    throw new KeyslotError('CONFIG', '"packs" must be a list, as in "packs": ["@keyslot/algo-rsa"].');
  }
  const packs: PackEntry[] = [];
  for (const [index, entry] of (entries as unknown[]).entries()) {
    const [pack, options = {}, ...extra] = (Array.isArray(entry) ? entry : [entry]) as unknown[];
    if (!(typeof pack === 'string' || isPack(pack)) || !isRecord(options) || extra.length > 0) {
      throw new KeyslotError('CONFIG', `packs[${index}] must be a pack's name, or [name, { options }].`);
    }
    if (entry === '*') {
      packs.push(...(await importBundled(sources.bundledPacks)));
      continue;
    }
    sources.onPack?.(typeof pack === 'string' ? pack : pack.name, sources.file);
    packs.push([
      typeof pack === 'string' ? await importPack(pack, `packs[${index}]`, sources) : pack,
      options,
    ]);
  }
  return packs;
}
