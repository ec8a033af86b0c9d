// COSE's numbers (RFC 9052, 9053, 8230 and 8812), beside the JWK names for the same things.

export const [KTY, KID, ALG, KEY_OPS, CRV] = [1, 2, 3, 4, -1];
export const SYMMETRIC = 4;

export const KEY_TYPES = { OKP: 1, EC: 2, RSA: 3, AKP: 7 };

export const MEMBERS: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  OKP: { x: -2, d: -4 },
  EC: { x: -2, y: -3, d: -4 },
  RSA: { n: -1, e: -2, d: -3, p: -4, q: -5, dp: -6, dq: -7, qi: -8 },
  AKP: { pub: -1, priv: -2 },
};

export const CURVES = {
  'P-256': 1,
  'P-384': 2,
  'P-521': 3,
  X25519: 4,
  X448: 5,
  Ed25519: 6,
  Ed448: 7,
  secp256k1: 8,
};

export const EC_CURVES: Readonly<Record<string, { oid: string; width: number }>> = {
  'P-256': { oid: '1.2.840.10045.3.1.7', width: 32 },
  'P-384': { oid: '1.3.132.0.34', width: 48 },
  'P-521': { oid: '1.3.132.0.35', width: 66 },
  secp256k1: { oid: '1.3.132.0.10', width: 32 },
};

export const OKP_OIDS: Readonly<Record<string, string>> = {
  X25519: '1.3.101.110',
  X448: '1.3.101.111',
  Ed25519: '1.3.101.112',
  Ed448: '1.3.101.113',
};

export const ALGORITHMS = {
  ...{ ES256: -7, ES384: -35, ES512: -36, ES256K: -47, EdDSA: -8, Ed25519: -19, Ed448: -53 },
  ...{ RS256: -257, RS384: -258, RS512: -259, RS1: -65535, PS256: -37, PS384: -38, PS512: -39 },
  ...{ 'ML-DSA-44': -48, 'ML-DSA-65': -49, 'ML-DSA-87': -50 },
};

/** WebAuthn wants an `alg` in every key. These are the usual ones, by curve or key type. */
export const USUAL_ALGORITHMS: Readonly<Record<string, string>> = {
  'P-256': 'ES256',
  'P-384': 'ES384',
  'P-521': 'ES512',
  secp256k1: 'ES256K',
  Ed25519: 'EdDSA',
  Ed448: 'Ed448',
  RSA: 'RS256',
};

export const OPERATIONS = {
  sign: 1,
  verify: 2,
  encrypt: 3,
  decrypt: 4,
  wrapKey: 5,
  unwrapKey: 6,
  deriveKey: 7,
  deriveBits: 8,
};

type Table = Readonly<Record<string, number>>;

export function nameIn(table: Table, label: unknown): string | undefined {
  return Object.keys(table).find((name) => table[name] === label);
}

export function labelIn(table: Table, name: string | undefined): number | undefined {
  return name !== undefined && Object.hasOwn(table, name) ? table[name] : undefined;
}
