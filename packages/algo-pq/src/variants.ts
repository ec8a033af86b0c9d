import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';
import { ml_kem1024, ml_kem512, ml_kem768 } from '@noble/post-quantum/ml-kem.js';
import * as slh from '@noble/post-quantum/slh-dsa.js';
import type { KEM, Signer } from '@noble/post-quantum/utils.js';

interface Common {
  /** OpenSSL 3.5's name. */
  readonly name: string;
  readonly oid: string;
  readonly securityBits: number;
}

export interface SigningVariant extends Common {
  readonly family: 'ML-DSA' | 'SLH-DSA';
  readonly scheme: Signer;
}

export interface KemVariant extends Common {
  readonly family: 'ML-KEM';
  readonly scheme: KEM;
  readonly bits: number;
}

export type Variant = SigningVariant | KemVariant;

const NIST = '2.16.840.1.101.3.4';
const STRENGTHS = [128, 192, 256];

// Each list is in the order of its OIDs in NIST's register.
const ML_DSA = [
  [44, ml_dsa44],
  [65, ml_dsa65],
  [87, ml_dsa87],
] as const;
const ML_KEM = [
  [512, ml_kem512],
  [768, ml_kem768],
  [1024, ml_kem1024],
] as const;
const SLH_DSA = [
  ['SHA2-128s', slh.slh_dsa_sha2_128s],
  ['SHA2-128f', slh.slh_dsa_sha2_128f],
  ['SHA2-192s', slh.slh_dsa_sha2_192s],
  ['SHA2-192f', slh.slh_dsa_sha2_192f],
  ['SHA2-256s', slh.slh_dsa_sha2_256s],
  ['SHA2-256f', slh.slh_dsa_sha2_256f],
  ['SHAKE-128s', slh.slh_dsa_shake_128s],
  ['SHAKE-128f', slh.slh_dsa_shake_128f],
  ['SHAKE-192s', slh.slh_dsa_shake_192s],
  ['SHAKE-192f', slh.slh_dsa_shake_192f],
  ['SHAKE-256s', slh.slh_dsa_shake_256s],
  ['SHAKE-256f', slh.slh_dsa_shake_256f],
] as const;

export const VARIANTS: readonly Variant[] = [
  ...ML_DSA.map(([set, scheme], i): Variant => ({
    family: 'ML-DSA',
    name: `ML-DSA-${set}`,
    oid: `${NIST}.3.${17 + i}`,
    securityBits: STRENGTHS[i] ?? 0,
    scheme,
  })),
  ...ML_KEM.map(([bits, scheme], i): Variant => ({
    family: 'ML-KEM',
    name: `ML-KEM-${bits}`,
    oid: `${NIST}.4.${1 + i}`,
    securityBits: STRENGTHS[i] ?? 0,
    scheme,
    bits,
  })),
  ...SLH_DSA.map(([set, scheme], i): Variant => ({
    family: 'SLH-DSA',
    name: `SLH-DSA-${set}`,
    oid: `${NIST}.3.${20 + i}`,
    securityBits: Number(set.slice(-4, -1)),
    scheme,
  })),
];

/** Lengths in bytes. noble's types allow for schemes that lack some. */
export function lengthsOf({
  scheme: { lengths },
}: Variant): Record<'seed' | 'secretKey' | 'publicKey', number> {
  return { seed: lengths.seed ?? 0, secretKey: lengths.secretKey ?? 0, publicKey: lengths.publicKey ?? 0 };
}

/** SLH-DSA's private key is its seeds already, and has no other form. */
export function hasSeedForm({ family }: Variant): boolean {
  return family !== 'SLH-DSA';
}
