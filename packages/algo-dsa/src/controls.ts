import { type ControlTable, signerAlgorithmFrom } from '@keyslot/core';
import type { DsaKey } from './key.js';
import { SIGNATURES } from './oids.js';

export const controls: ControlTable<DsaKey> = {
  defaultDigest: () => ({ digest: 'sha256', mandatory: false }),
  signerAlgorithm: signerAlgorithmFrom(SIGNATURES),
};
