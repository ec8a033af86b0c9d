import { chooseWebCrypto, type SlotTypes } from '@keyslot/core';
import type { EcKey } from './key.js';

// RFC 7518 section 3.4, and RFC 8812 section 3.2.
const SIGNING_ALGS: Readonly<Record<string, RegExp>> = {
  'P-256': /^ES256$/,
  'P-384': /^ES384$/,
  'P-521': /^ES512$/,
  secp256k1: /^ES256K$/,
};

export const webCryptoAlgorithm: SlotTypes<EcKey>['webCryptoAlgorithm'] = ({ domain: { curve } }, request) =>
  chooseWebCrypto(
    [
      { name: 'ECDSA', purpose: 'sign', algs: SIGNING_ALGS[curve.jwk ?? ''] },
      { name: 'ECDH', purpose: 'derive', algs: /^ECDH-ES($|\+)/ },
    ],
    request,
  );
