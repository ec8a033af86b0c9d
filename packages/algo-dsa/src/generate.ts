import { checkOptions, type GenerateSettings, generation, primeGroup, type Services } from '@keyslot/core';
import { decodePrivate } from './encoding.js';
import { complete, type DsaKey } from './key.js';

const DEFAULT_BITS = 2048;

export async function generate(
  settings: GenerateSettings,
  services: Services,
  template?: DsaKey,
): Promise<DsaKey> {
  checkOptions(settings, ['bits'], 'the options for a DSA key', 'INVALID_ARGUMENT');
  const group = template && complete(template).group;
  if (group) return primeGroup.generate(group, group.q, services);
  return decodePrivate(
    await generation.withModulus(
      { name: 'DSA', bits: settings.bits ?? DEFAULT_BITS },
      'maxPrimeBits',
      services,
    ),
    services,
  );
}
