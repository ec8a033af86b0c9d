import {
  arithmetic,
  assertMayFallBack,
  bytes,
  checkChoice,
  checkOptions,
  ensureValid,
  type GenerateSettings,
  generation,
  KeyslotError,
  primeGroup,
  type Services,
} from '@keyslot/core';
import { namedGroups } from './groups.js';
import { type DhGroup, type DhKey, securityBits } from './key.js';
import { type GroupCodec, pkcs3, x942 } from './parameters.js';

const DEFAULT_GROUP = 'ffdhe3072';
const FEWEST_EXPONENT_BITS = 256;

/** The platform's groups have a safe prime and a generator of its squares. */
async function freshGroup(bits: number, services: Services): Promise<Required<primeGroup.Group>> {
  const { parameters = new Uint8Array() } = await generation.withModulus(
    { name: 'DH', bits },
    'maxPrimeBits',
    services,
  );
  const { p, g } = pkcs3.decode(parameters, services);
  return { p, g, q: p / 2n };
}

async function chooseGroup(
  codec: GroupCodec,
  { bits, group }: GenerateSettings,
  services: Services,
): Promise<DhGroup> {
  if (bits !== undefined && group !== undefined) {
    throw new KeyslotError('INVALID_ARGUMENT', 'Give either a named group, or the bits of a new one.');
  }
  const name = checkChoice(
    group ?? DEFAULT_GROUP,
    namedGroups().map((known) => known.name),
    'group',
  );
  const named = bits === undefined ? namedGroups().find((known) => known.name === name) : undefined;
  const { p, g, q } = named ?? (await freshGroup(bits ?? 0, services));
  return { p, g, q: codec === x942 ? q : undefined, named };
}

export async function generate(
  codec: GroupCodec,
  settings: GenerateSettings,
  services: Services,
  template?: DhKey,
): Promise<DhKey> {
  checkOptions(settings, ['bits', 'group'], 'the options for a DH key', 'INVALID_ARGUMENT');
  const group = template?.group ?? (await chooseGroup(codec, settings, services));
  const order = (group.named ?? group).q ?? group.p / 2n;
  // SP 800-56A section 5.6.1.1.1: twice the strength is enough.
  const length = group.privateLength ?? Math.max(2 * securityBits({ group }), FEWEST_EXPONENT_BITS);
  const bound = length < bytes.bitLength(order) ? 2n ** BigInt(length) : order;
  if (group.privateLength === undefined) return primeGroup.generate(group, bound, services);
  // PKCS#3 section 7.1: a stated length is exact.
  const least = 2n ** BigInt(length - 1);
  ensureValid(least < bound, 'the private value length leaves no value below the order of the group');
  assertMayFallBack(services);
  return { group, x: bytes.fromBigInt(least - 1n + arithmetic.randomBelow(bound - least + 1n, services)) };
}
