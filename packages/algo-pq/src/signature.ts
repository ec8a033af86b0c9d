import { contextOf, type Services, type SignRequest, type VerifyRequest } from '@keyslot/core';
import { checkPrivate } from './check.js';
import { expandedOf, type PqKey, publicOf, size } from './key.js';
import type { SigningVariant } from './variants.js';

// The pure, hedged form, which X.509 and CMS use.

const soundKeys = new WeakSet<PqKey>();

export async function sign(
  { name, family, scheme }: SigningVariant,
  key: PqKey,
  { data, options, platformKey }: SignRequest,
  services: Services,
): Promise<Uint8Array> {
  const [{ platform, random }, context] = [services, contextOf(options, services)];
  const signature = context ? undefined : await platform.sign?.({ name }, platformKey, data);
  if (signature) return signature;
  // OpenSSL refuses a faulty expanded key, and every path must give one verdict.
  if (family === 'ML-DSA' && !key.seed && !soundKeys.has(key)) checkPrivate(key);
  soundKeys.add(key);
  return scheme.sign(data, expandedOf(key), { context, extraEntropy: random(scheme.lengths.signRand ?? 0) });
}

export async function verify(
  { name, scheme }: SigningVariant,
  key: PqKey,
  { data, signature, options, platformKey }: VerifyRequest,
  services: Services,
): Promise<boolean> {
  const context = contextOf(options, services);
  if (signature.length !== size(key)) return false;
  const verdict = context
    ? undefined
    : await services.platform.verify?.({ name }, platformKey, data, signature);
  return verdict ?? scheme.verify(signature, data, publicOf(key), { context });
}
