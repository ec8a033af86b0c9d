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
const SLH_SETS = ['128s', '128f', '192s', '192f', '256s', '256f'] as const;
const SLH_DSA = (['sha2', 'shake'] as const).flatMap((hash) => SLH_SETS.map((set) => [hash, set] as const));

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
  ...SLH_DSA.map(([hash, set], i): Variant => ({
    family: 'SLH-DSA',
    name: `SLH-DSA-${hash.toUpperCase()}-${set}`,
    oid: `${NIST}.3.${20 + i}`,
    securityBits: parseInt(set),
    scheme: slh[`slh_dsa_${hash}_${set}`],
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
