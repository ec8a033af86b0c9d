import { type ControlTable, signerAlgorithmFrom } from '@keyslot/core';
import { type EcKey, pointOf, publicKey } from './key.js';
import { SIGNATURES } from './oids.js';

export const controls: ControlTable<EcKey> = {
  defaultDigest: () => ({ digest: 'sha256', mandatory: false }),
  getTlsEncodedPoint: pointOf,
  setTlsEncodedPoint: ({ domain }, point) => publicKey(domain, point),
  signerAlgorithm: signerAlgorithmFrom(SIGNATURES),
  certificateFlaw: ({ domain }) =>
    domain.explicit ? 'spells out its curve, where RFC 5480 demands a name' : undefined,
  recipientType: () => 'keyAgreement',
};
