// The pack's public types. They import nothing, so that a user's compiler never needs noble's.

/** A curve y² = x³ + ax + b over a prime field. Numbers are in hexadecimal, so that a JSON config can hold them. */
export interface CurveDefinition {
  /** OpenSSL's name. */
  name: string;
  oid: string;
  /** NIST's name, such as `P-256`. */
  nist?: string;
  /** The `crv` of its JWKs. */
  jwk?: string;
  p: string;
  a: string;
  b: string;
  gx: string;
  gy: string;
  n: string;
  /** The cofactor, 1 by default. */
  h?: string;
  seed?: string;
}

/** How a point is written (SEC 1 section 2.3.3; the hybrid form is X9.62's). */
export type PointForm = 'uncompressed' | 'compressed' | 'hybrid';
