import { KeyslotError } from '../errors.js';

/** What an application is willing to use. Breaking it is `POLICY`. */
export interface Policy {
  /** The least strength of keys and of signature digests. */
  minSecurityBits: number;
  /** The only key algorithms allowed, by name. Without it, all that are loaded. */
  algorithms?: readonly string[];
  /** Digests that may neither sign nor verify. */
  denyDigests: readonly string[];
}

export const DEFAULT_POLICY: Readonly<Policy> = Object.freeze({
  minSecurityBits: 0,
  denyDigests: Object.freeze(['md2', 'md4', 'md5']),
});

export function includesName(names: readonly string[], name: string): boolean {
  return names.some((candidate) => candidate.toUpperCase() === name.toUpperCase());
}

export function enforceAlgorithm({ algorithms }: Pick<Policy, 'algorithms'>, algorithm: string): void {
  if (algorithms === undefined || includesName(algorithms, algorithm)) return;
  throw new KeyslotError(
    'POLICY',
    `${algorithm} keys are not allowed here. The allowed algorithms are: ${algorithms.join(', ') || 'none'}.`,
  );
}

export function enforceStrength({ minSecurityBits }: Policy, securityBits: number, what: string): void {
  if (securityBits >= minSecurityBits) return;
  throw new KeyslotError(
    'POLICY',
    `${what} gives ${securityBits} bits of security, and the policy asks for ${minSecurityBits}. ` +
      'Use a stronger one, or lower policy.minSecurityBits.',
  );
}
