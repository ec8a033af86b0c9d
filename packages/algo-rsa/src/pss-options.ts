import { KeyslotError, type Services, type SignOptions } from '@keyslot/core';
import type { PssParameters, RsaKey } from './key.js';

interface PssOptions {
  digest?: string;
  mgf1Digest?: string;
  saltLength?: number;
}

/** RFC 4055 section 3.3. */
export function brokenRestriction({ pss }: RsaKey, chosen: PssParameters): string | undefined {
  if (!pss?.restrictions) return undefined;
  const { digest, mgf1Digest, saltLength } = pss.restrictions;
  if (chosen.digest.oid !== digest.oid) return `the digest ${digest.name}`;
  if (chosen.mgf1Digest.oid !== mgf1Digest.oid) return `MGF1 with ${mgf1Digest.name}`;
  return chosen.saltLength < saltLength ? `a salt of at least ${saltLength} bytes` : undefined;
}

/** Fills in what the caller left out: from the key's restrictions, or else as TLS and JOSE want it. */
export function completePss({ pss }: RsaKey, options: PssOptions, { digests }: Services): PssParameters {
  const restrictions = pss?.restrictions;
  const digest = digests.byName(options.digest ?? restrictions?.digest.name ?? 'sha256');
  const mgf1Digest = digests.byName(options.mgf1Digest ?? (restrictions?.mgf1Digest ?? digest).name);
  const saltLength = options.saltLength ?? restrictions?.saltLength ?? digest.size;
  if (Number.isSafeInteger(saltLength) && saltLength >= 0) return { digest, mgf1Digest, saltLength };
  throw new KeyslotError('INVALID_ARGUMENT', 'saltLength must be a whole number of bytes.');
}

/** The parameters to sign with. */
export function choosePss(key: RsaKey, options: PssOptions, services: Services): PssParameters {
  const chosen = completePss(key, options, services);
  const restriction = brokenRestriction(key, chosen);
  if (restriction === undefined) return chosen;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `This RSA-PSS key is restricted to ${restriction}. Leave the option out, and that is used.`,
  );
}

export function optionsFor({ digest, mgf1Digest, saltLength }: PssParameters): SignOptions {
  return { padding: 'pss', digest: digest.name, mgf1Digest: mgf1Digest.name, saltLength };
}
