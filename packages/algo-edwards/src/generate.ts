import { checkOptions, type GenerateSettings, generation, type Services } from '@keyslot/core';
import { decodePrivate } from './encoding.js';
import { type EdwardsKey, privateKey } from './key.js';
import type { Variant } from './variants.js';

export async function generate(
  variant: Variant,
  settings: GenerateSettings,
  services: Services,
): Promise<EdwardsKey> {
  checkOptions(settings, [], `the options for an ${variant.name} key`, 'INVALID_ARGUMENT');
  const parts = await generation.onPlatform({ name: variant.name }, services);
  return parts
    ? decodePrivate(variant, parts, services)
    : privateKey(variant, services.random(variant.length), services);
}
