import type { Services, SignRequest, VerifyRequest } from '@keyslot/core';
import { checkPrivate } from './check.js';
import { expandedOf, type PqKey, publicOf, size } from './key.js';
import type { SigningVariant } from './variants.js';

// The pure, hedged form with an empty context, which X.509 uses.

const soundKeys = new WeakSet<PqKey>();

export async function sign(
  { name, family, scheme }: SigningVariant,
  key: PqKey,
  { data, platformKey }: SignRequest,
  { platform, random }: Services,
): Promise<Uint8Array> {
  const signature = await platform.sign?.({ name }, platformKey, data);
  if (signature) return signature;
  // OpenSSL refuses a faulty expanded key, and every path must give one verdict.
  if (family === 'ML-DSA' && !key.seed && !soundKeys.has(key)) checkPrivate(key);
  soundKeys.add(key);
  return scheme.sign(data, expandedOf(key), { extraEntropy: random(scheme.lengths.signRand ?? 0) });
}

export async function verify(
  { name, scheme }: SigningVariant,
  key: PqKey,
  { data, signature, platformKey }: VerifyRequest,
  { platform }: Services,
): Promise<boolean> {
  if (signature.length !== size(key)) return false;
  return (
    (await platform.verify?.({ name }, platformKey, data, signature)) ??
    scheme.verify(signature, data, publicOf(key))
  );
}
