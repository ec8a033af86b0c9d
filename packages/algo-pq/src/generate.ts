import {
  assertMayFallBack,
  checkOptions,
  type GenerateSettings,
  generation,
  type Services,
} from '@keyslot/core';
import { decodePrivate } from './encoding.js';
import type { PqKey } from './key.js';
import { hasSeedForm, lengthsOf, type Variant } from './variants.js';

export async function generate(
  variant: Variant,
  settings: GenerateSettings,
  services: Services,
): Promise<PqKey> {
  checkOptions(settings, [], `the options for an ${variant.name} key`, 'INVALID_ARGUMENT');
  // A seed is only random bytes, and a platform might hand back the expanded form alone.
  const parts = hasSeedForm(variant)
    ? undefined
    : await generation.onPlatform({ name: variant.name }, services);
  if (parts) return decodePrivate(variant, parts);
  assertMayFallBack(services);
  const seed = services.random(lengthsOf(variant).seed);
  if (hasSeedForm(variant)) return { variant, seed };
  const { secretKey } = variant.scheme.keygen(seed);
  seed.fill(0);
  return { variant, expanded: secretKey };
}
