import { createRequire } from 'node:module';
import { type KeyMethod, MethodFlags, type Registry, signatureFormats } from '@keyslot/core';
import type { Subcommand } from '../command.js';
import { YES } from '../exit.js';
import { targetsOf } from '../targets.js';
import { escapeLine, print, printJson, table } from '../terminal.js';

const LINE_WIDTH = 96;

function describeMethods(registry: Registry) {
  const engineMethods = registry.activeMethods().filter((method) => registry.ownerOf(method) === undefined);
  const isAlias = ({ flags }: KeyMethod) => (flags & MethodFlags.ALIAS) !== 0;
  const aliases = [...registry].filter(isAlias);
  return [...registry, ...engineMethods]
    .filter((method) => !isAlias(method))
    .map((method) => ({
      name: method.pemStr ?? '',
      id: method.id,
      oid: method.oid,
      info: method.info,
      pack:
        registry.ownerOf(method) ??
        `the engine ${registry.findWithEngine({ id: method.id })?.engine?.name ?? ''}`,
      aliases: aliases.filter(({ id }) => registry.find(id) === method).map(({ id, oid }) => ({ id, oid })),
      extendedBy: registry
        .extensions()
        .flatMap(({ algorithm, pack }) => (algorithm === method.pemStr?.toUpperCase() && pack) || []),
      slots: method.slotNames,
    }));
}

/** The dependencies that the command holds. The build lists them beside it. */
function bundledPackages(): { name: string; version: string }[] {
  return createRequire(import.meta.url)('./keyslot.versions.json') as ReturnType<typeof bundledPackages>;
}

function wrapped(label: string, items: readonly string[]): string[][] {
  const lines = items.join(', ').match(new RegExp(`\\S.{0,${LINE_WIDTH}}(?:,|$)`, 'g')) ?? [];
  return lines.map((line, i) => [i === 0 ? label : '', line]);
}

export const list: Subcommand<{ json?: boolean }> = {
  name: 'list',
  summary: 'show the config, the packs, and their algorithms, formats and stores',
  examples: ['keyslot list', 'keyslot list --config tenant-a.json --json'],
  configure(command) {
    command.option('--json', 'print one JSON object');
  },
  run({ keys }, _operands, { json }) {
    const { configFile, packs, registry } = keys;
    const [methods, formats, stores] = [describeMethods(registry), targetsOf(keys), keys.stores()];
    const bundled = bundledPackages();
    const signing = signatureFormats(keys).map(({ format: { name, help }, pack }) => ({ name, help, pack }));
    if (json) {
      printJson({
        configFile: configFile ?? null,
        packs,
        methods,
        formats,
        signatureFormats: signing,
        stores,
        bundled,
      });
      return YES;
    }
    print(
      table([['Config', configFile ?? 'none, so every shipped pack is loaded'], ...wrapped('Packs', packs)]),
    );
    for (const { name, id, oid, info, pack, aliases, extendedBy, slots } of methods) {
      const identity = (entry: { id: number; oid?: string }) => `${entry.oid ?? 'no OID'} (id ${entry.id})`;
      const rows = [
        ['Pack', pack],
        ['OID', identity({ id, oid })],
        ...wrapped('Aliases', aliases.map(identity)),
        ...wrapped('Extended by', extendedBy),
        ...wrapped('Slots', slots),
      ];
      print(`\n${escapeLine(info === undefined ? name : `${name}: ${info}`)}\n${table(rows, '  ')}`);
    }
    print(
      `\nFormats to write\n${table(
        formats.map(({ format, pack, help }) => [format, pack, help]),
        '  ',
      )}`,
    );
    print(
      `\nSignature formats\n${table(
        signing.map(({ name, pack, help }) => [name, pack, help]),
        '  ',
      )}`,
    );
    if (stores.length > 0)
      print(
        `\nStores\n${table(
          stores.map(({ scheme, pack, help = '' }) => [`${scheme}:`, pack, help]),
          '  ',
        )}`,
      );
    print(
      `\nPackages inside this command\n${table(
        bundled.map(({ name, version }) => [name, version]),
        '  ',
      )}`,
    );
    return YES;
  },
};
