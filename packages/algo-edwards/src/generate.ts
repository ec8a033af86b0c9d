import { checkOptions, DerReader, type GenerateSettings, type Services, Tag } from '@keyslot/core';
import { decodePrivate } from './encoding.js';
import { type EdwardsKey, privateKey } from './key.js';
import type { Variant } from './variants.js';

export async function generate(
  variant: Variant,
  settings: GenerateSettings,
  services: Services,
): Promise<EdwardsKey> {
  checkOptions(settings, [], `the options for an ${variant.name} key`, 'INVALID_ARGUMENT');
  // Core's `generation` would bring its other half into small bundles.
  const pkcs8 = await services.platform.generate?.({ name: variant.name });
  if (!pkcs8) return privateKey(variant, services.random(variant.length), services);
  const fields = DerReader.sequence(pkcs8, 'key');
  fields.skip();
  return decodePrivate(
    variant,
    { parameters: fields.algorithm().parameters, key: fields.content(Tag.octetString) },
    services,
  );
}
