import type { ControlTable } from '@keyslot/core';
import { checkPublic } from './check.js';
import { type PqKey, publicKey, publicOf } from './key.js';

export const signingControls: ControlTable<PqKey> = {
  defaultDigest: () => ({ digest: undefined, mandatory: true }),
};

export const kemControls: ControlTable<PqKey> = {
  getTlsEncodedPoint: publicOf,
  setTlsEncodedPoint({ variant }, share) {
    const peer = publicKey(variant, share);
    checkPublic(peer);
    return peer;
  },
};
