import {
  arithmetic,
  assertMayFallBack,
  bytes,
  checkOptions,
  type GenerateSettings,
  generation,
  type Services,
} from '@keyslot/core';
import type { Curves } from './curves.js';
import { decodePrivate } from './encoding.js';
import { type EcKey, privateKey } from './key.js';

const DEFAULT_CURVE = 'P-256';

export async function generate(
  settings: GenerateSettings,
  curves: Curves,
  services: Services,
  template?: EcKey,
): Promise<EcKey> {
  checkOptions(settings, ['curve'], 'the options for an EC key', 'INVALID_ARGUMENT');
  const domain = template?.domain ?? { curve: curves.byName(settings.curve ?? DEFAULT_CURVE) };
  const { jwk, numbers } = domain.curve;
  const parts =
    jwk === undefined ? undefined : await generation.onPlatform({ name: 'EC', curve: jwk }, services);
  if (parts) return { ...decodePrivate(parts, curves, services), domain };
  assertMayFallBack(services);
  return privateKey(domain, bytes.fromBigInt(arithmetic.randomBelow(numbers.n, services)));
}
