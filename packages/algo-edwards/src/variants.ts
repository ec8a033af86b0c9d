import { bytes } from '@keyslot/core';
import { ed25519, x25519 } from '@noble/curves/ed25519.js';
import { ed448, x448 } from '@noble/curves/ed448.js';

interface Common {
  readonly id: number;
  readonly oid: string;
  /** As RFC 8037 and WebCrypto spell it. OpenSSL's name is this in upper case. */
  readonly name: string;
  readonly length: number;
  readonly bits: number;
  readonly securityBits: number;
}

export interface SigningVariant extends Common {
  readonly signs: true;
  readonly curve: typeof ed25519;
  readonly prime: bigint;
  readonly smallOrderYs: readonly bigint[];
  /** Which equation of RFC 8032 OpenSSL verifies with. */
  readonly isCofactored: boolean;
}

export interface AgreementVariant extends Common {
  readonly signs: false;
  readonly curve: typeof x25519;
}

export type Variant = SigningVariant | AgreementVariant;

/** RFC 8032 section 5.1.2: y in little-endian order, under one bit for x. */
export function yOf(encoded: Uint8Array): bigint {
  return BigInt.asUintN(encoded.length * 8 - 1, littleEndian(encoded));
}

export function littleEndian(encoded: Uint8Array): bigint {
  return bytes.toBigInt(new Uint8Array(encoded).reverse());
}

const P25519 = 2n ** 255n - 19n;
const P448 = 2n ** 448n - 2n ** 224n - 1n;
// The y of a point of order 8. Those of order 1, 2 and 4 have 1, -1 and 0.
const EIGHTH = 0x7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7n;

/** RFC 8410 section 3. */
export const VARIANTS: readonly Variant[] = [
  {
    id: 1034,
    oid: '1.3.101.110',
    name: 'X25519',
    length: 32,
    bits: 253,
    securityBits: 128,
    signs: false,
    curve: x25519,
  },
  {
    id: 1035,
    oid: '1.3.101.111',
    name: 'X448',
    length: 56,
    bits: 448,
    securityBits: 224,
    signs: false,
    curve: x448,
  },
  {
    id: 1087,
    oid: '1.3.101.112',
    name: 'Ed25519',
    length: 32,
    bits: 256,
    securityBits: 128,
    signs: true,
    curve: ed25519,
    prime: P25519,
    smallOrderYs: [0n, 1n, P25519 - 1n, EIGHTH, P25519 - EIGHTH],
    isCofactored: false,
  },
  {
    id: 1088,
    oid: '1.3.101.113',
    name: 'Ed448',
    length: 57,
    bits: 456,
    securityBits: 224,
    signs: true,
    curve: ed448,
    prime: P448,
    smallOrderYs: [0n, 1n, P448 - 1n],
    isCofactored: true,
  },
];
