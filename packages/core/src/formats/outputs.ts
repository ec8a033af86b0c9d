import type { ExportType } from '../key/export-options.js';
import { nameOf } from '../methods/key-method.js';
import type { Registry } from '../methods/registry.js';
import { Slots } from '../methods/slots.js';
import type { Format, Output } from './format.js';
import { traditionalType } from './structures.js';

/** Something that an instance can write. */
export interface OutputInfo extends Output {
  readonly holds: NonNullable<Output['holds']>;
  readonly pack: string;
  /** Whether it takes a passphrase. */
  readonly encrypts: boolean;
  /** Present for a structure, which `export` takes as its `type`, in the format `pem` or `der`. */
  readonly type?: ExportType;
}

export const CORE = '@keyslot/core';

const KEYS = ['private', 'public'] as const;

const PLAIN: readonly Output[] = [
  { format: 'jwk', help: 'JSON, as JOSE uses it' },
  { format: 'raw-public', help: "the public key's bare bytes", holds: ['public'] },
  { format: 'raw-private', help: "the private key's bare bytes", holds: ['private'] },
];

function structures(registry: Registry): Output[] {
  const named = new Map(registry.activeMethods().map((method) => [traditionalType(method), method]));
  return [
    { format: 'pkcs8', help: '"BEGIN PRIVATE KEY", which nearly everything reads', holds: ['private'] },
    { format: 'spki', help: '"BEGIN PUBLIC KEY"', holds: ['public'] },
    ...[...named].flatMap(([format, method]): Output[] =>
      format === undefined
        ? []
        : [
            {
              format,
              help: `"BEGIN ${nameOf(method)} …", for older software`,
              holds: method.get(Slots.oldPubEncode) ? KEYS : ['private'],
            },
          ],
    ),
    { format: 'traditional', help: "the algorithm's own older form, if it has one" },
    { format: 'parameters', help: 'only the curve or group', holds: ['parameters'] },
  ];
}

export function listOutputs(
  registry: Registry,
  formats: readonly { format: Format; pack: string }[],
): OutputInfo[] {
  const described = (output: Output, pack: string, encrypts = false): OutputInfo => {
    const holds = output.holds ?? KEYS;
    return Object.freeze({
      ...output,
      holds,
      pack,
      encrypts: output.needsPassphrase ?? (encrypts && holds.includes('private')),
    });
  };
  const all = [
    described(
      { format: 'pem', help: 'pkcs8 or spki, as fits the key', holds: [...KEYS, 'parameters'] },
      CORE,
      true,
    ),
    ...structures(registry).map((output) => ({
      ...described(output, CORE, true),
      type: output.format as ExportType,
    })),
    ...PLAIN.map((output) => described(output, CORE)),
    ...formats.flatMap(({ format, pack }) =>
      (format.writes ?? []).map((output) => described(output, pack, format.encrypts)),
    ),
  ];
  return all.filter(({ format }, index) => all.findIndex((other) => other.format === format) === index);
}
