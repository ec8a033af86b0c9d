import type { Services, SignRequest, VerifyRequest } from '@keyslot/core';
import { expandedOf, type PqKey, publicOf, size } from './key.js';
import type { SigningVariant } from './variants.js';

// The pure, hedged form with an empty context, which X.509 uses.

export async function sign(
  { name, scheme }: SigningVariant,
  key: PqKey,
  { data, platformKey }: SignRequest,
  { platform, random }: Services,
): Promise<Uint8Array> {
  return (
    (await platform.sign?.({ name }, platformKey, data)) ??
    scheme.sign(data, expandedOf(key), { extraEntropy: random(scheme.lengths.signRand ?? 0) })
  );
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
