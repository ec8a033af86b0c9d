import { KeyslotError } from '../errors.js';

/** Bounds on the work that input can cause. Past one, the answer is `LIMIT`. */
export interface Limits {
  /** Length of one input, in bytes or characters. */
  maxInputBytes: number;
  /** Length of text that is not plain PEM: a block that needs repair, JSON, or lines of keys. */
  maxTextBytes: number;
  /** Entries in one input. */
  maxEntries: number;
  /** Nesting of BER, JSON and containers. */
  maxDepth: number;
  /** Elements in one BER structure, values in one JSON document, or members of one name or list of extensions. */
  maxNodes: number;
  /** Encoded length of an object identifier. */
  maxOidBytes: number;
  /** Encoded length of a distinguished name, an alternative name or a friendly name. */
  maxNameBytes?: number;
  maxRsaModulusBits: number;
  maxRsaExponentBits: number;
  /** Size of a DH or DSA prime. */
  maxPrimeBits: number;
  /** Hash iterations to derive a key from a passphrase, summed over one file. */
  maxKdfIterations: number;
  /** scrypt's cost, 128 × N × r × p, or Argon2's. */
  maxKdfMemoryBytes: number;
  /** Rounds of a bcrypt derivation. */
  maxBcryptRounds: number;
  /** Signatures that one validation may try, of certificates and CRLs. */
  maxChainSignatures?: number;
  /** Certificates in a path, with its leaf and its anchor. */
  maxChainDepth?: number;
  /** Comparisons of names and policies in one validation. */
  maxNameComparisons?: number;
}

export const DEFAULT_LIMITS: Readonly<Required<Limits>> = Object.freeze({
  maxInputBytes: 256 * 2 ** 20,
  maxTextBytes: 16 * 2 ** 20,
  maxEntries: 100_000,
  maxDepth: 32,
  maxNodes: 100_000,
  maxOidBytes: 128,
  maxNameBytes: 65_536,
  maxRsaModulusBits: 16_384,
  maxRsaExponentBits: 256,
  maxPrimeBits: 10_000,
  maxKdfIterations: 10_000_000,
  maxKdfMemoryBytes: 2 ** 30,
  maxBcryptRounds: 1024,
  maxChainSignatures: 100,
  maxChainDepth: 16,
  maxNameComparisons: 250_000,
});

/** Throws `LIMIT` when `value`, which `what` describes, is above the named limit. */
export function enforceLimit(limits: Limits, name: keyof Limits, value: number, what: string): void {
  const limit = limits[name] ?? DEFAULT_LIMITS[name];
  if (value <= limit) return;
  throw new KeyslotError(
    'LIMIT',
    `${what} is ${value}, above the limit of ${limit}. If you trust the input, raise limits.${name}.`,
  );
}
