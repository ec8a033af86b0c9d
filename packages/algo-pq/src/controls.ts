import type { ControlTable } from '@keyslot/core';
import { checkPublic } from './check.js';
import { type PqKey, publicKey, publicOf } from './key.js';

const DIGESTS = { sha256: 1, sha512: 3, shake128: 11, shake256: 12 };

/** RFC 9882 section 3.3, and RFC 9814 section 4. */
function digestFor({ name, securityBits }: PqKey['variant']): keyof typeof DIGESTS {
  if (name.startsWith('ML-DSA')) return 'sha512';
  if (name.includes('SHAKE')) return securityBits === 128 ? 'shake128' : 'shake256';
  return securityBits === 128 ? 'sha256' : 'sha512';
}

export const signingControls: ControlTable<PqKey> = {
  defaultDigest: () => ({ digest: undefined, mandatory: true }),
  signerAlgorithm: ({ variant }) => ({ oid: variant.oid }),
  signerDigest: ({ variant }) => ({ oid: `2.16.840.1.101.3.4.2.${DIGESTS[digestFor(variant)]}` }),
};

export const kemControls: ControlTable<PqKey> = {
  getTlsEncodedPoint: publicOf,
  setTlsEncodedPoint({ variant }, share) {
    const peer = publicKey(variant, share);
    checkPublic(peer);
    return peer;
  },
};
