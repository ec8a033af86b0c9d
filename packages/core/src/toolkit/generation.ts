import { decodePkcs8 } from '../envelope/pkcs8.js';
import { KeyslotError, quote } from '../errors.js';
import type { KeyParts } from '../envelope/parts.js';
import type { PlatformKeySpec } from '../platform/platform.js';
import type { Services } from '../services/services.js';
import { enforceLimit } from '../settings/limits.js';

const FEWEST_BITS = 1024;

/** A new key from the platform, ready for the pack's `privDecode`, or `undefined` if the platform cannot make it. */
export async function onPlatform(
  spec: PlatformKeySpec,
  { platform, limits }: Services,
): Promise<KeyParts | undefined> {
  const pkcs8 = await platform.generate?.(spec);
  return pkcs8 && decodePkcs8(pkcs8, limits);
}

/** A new key with a modulus of `spec.bits`. Only the platform can search for primes quickly and in constant time. */
export async function withModulus(
  spec: PlatformKeySpec,
  limit: 'maxRsaModulusBits' | 'maxPrimeBits',
  services: Services,
): Promise<KeyParts> {
  const { name, bits = 0 } = spec;
  if (!Number.isSafeInteger(bits) || bits < FEWEST_BITS || bits % 8 !== 0) {
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      `bits must be a multiple of 8, and at least ${FEWEST_BITS}; got ${quote(bits)}.`,
    );
  }
  enforceLimit(services.limits, limit, bits, 'The number of bits');
  const parts = await onPlatform(spec, services);
  if (parts) return parts;
  const message = `This runtime (${services.platform.name}) cannot generate a ${bits}-bit ${name} key. Use Node, or a more usual size.`;
  throw new KeyslotError('UNSUPPORTED_OPERATION', message);
}
