import type { ControlTable } from '@keyslot/core';
import { type EdwardsKey, pointOf, publicKey } from './key.js';

export const signingControls: ControlTable<EdwardsKey> = {
  defaultDigest: () => ({ digest: undefined, mandatory: true }),
};

export const agreementControls: ControlTable<EdwardsKey> = {
  getTlsEncodedPoint: pointOf,
  setTlsEncodedPoint: ({ variant }, point) => publicKey(variant, point),
};
