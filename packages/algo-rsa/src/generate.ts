import { checkOptions, type GenerateSettings, generation, KeyslotError, type Services } from '@keyslot/core';
import { checkParameters } from './check.js';
import type { RsaKey } from './key.js';
import { decodePrivate } from './pkcs1.js';
import { completePss } from './pss-options.js';

const DEFAULT_BITS = 3072;

async function generateNumbers(
  { bits = DEFAULT_BITS, publicExponent = 65537 }: GenerateSettings,
  services: Services,
): Promise<RsaKey> {
  if (
    !Number.isInteger(publicExponent) ||
    publicExponent < 3 ||
    publicExponent >= 2 ** 32 ||
    publicExponent % 2 === 0
  ) {
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      'publicExponent must be an odd number from 3 to 2^32. Nearly everyone uses 65537.',
    );
  }
  const parts = await generation.withModulus(
    { name: 'RSA', bits, publicExponent },
    'maxRsaModulusBits',
    services,
  );
  return decodePrivate(parts.key, services);
}

export function generateRsa(settings: GenerateSettings, services: Services): Promise<RsaKey> {
  checkOptions(settings, ['bits', 'publicExponent'], 'the options for an RSA key', 'INVALID_ARGUMENT');
  return generateNumbers(settings, services);
}

export async function generatePss(settings: GenerateSettings, services: Services): Promise<RsaKey> {
  checkOptions(
    settings,
    ['bits', 'publicExponent', 'digest', 'mgf1Digest', 'saltLength'],
    'the options for an RSA-PSS key',
    'INVALID_ARGUMENT',
  );
  const numbers = await generateNumbers(settings, services);
  const isRestricted = (settings.digest ?? settings.mgf1Digest ?? settings.saltLength) !== undefined;
  const key = {
    ...numbers,
    pss: { restrictions: isRestricted ? completePss(numbers, settings, services) : undefined },
  };
  checkParameters(key);
  return key;
}
