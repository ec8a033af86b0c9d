import type { ControlTable } from '@keyslot/core';
import { type EdwardsKey, pointOf, publicKey } from './key.js';

// RFC 8419 section 3.1: SHA-512 for Ed25519, and for Ed448 id-shake256-len with an INTEGER of 512.
export const signingControls: ControlTable<EdwardsKey> = {
  defaultDigest: () => ({ digest: undefined, mandatory: true }),
  signerAlgorithm: ({ variant }) => ({ oid: variant.oid }),
  signerDigest: ({ variant }) =>
    variant.name === 'Ed448'
      ? { oid: '2.16.840.1.101.3.4.2.18', parameters: Uint8Array.of(2, 2, 2, 0) }
      : { oid: '2.16.840.1.101.3.4.2.3' },
};

export const agreementControls: ControlTable<EdwardsKey> = {
  getTlsEncodedPoint: pointOf,
  setTlsEncodedPoint: ({ variant }, point) => publicKey(variant, point),
};
