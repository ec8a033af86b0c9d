import { KeyslotError, quote } from '../errors.js';
import { DIGEST_NAMES, normalizeDigestName } from '../services/digests.js';
import type { Services } from '../services/services.js';
import { includesName } from '../settings/policy.js';
import { nearest, suggest } from '../settings/suggest.js';
import { missingPack } from './hints.js';
import { nameOf } from './key-method.js';
import type { Registry } from './registry.js';

// Real digests that a careful policy denies although nothing here has them.
const OTHER_DIGESTS =
  /^(md[24]|mdc2|md5-sha1|sha0?|r(ipe)?md(128|160|256|320)?|whirlpool|sm3|shake(128|256)|blake2[bs]\d*)$/;

export interface UnknownName {
  readonly error: KeyslotError;
  /** Whether it is close to a known name, as opposed to one that the application may still register. */
  readonly isSlip: boolean;
}

function isDigest(given: string, registry: Registry, { digests }: Services): boolean {
  const name = normalizeDigestName(given);
  if (OTHER_DIGESTS.test(name) || registry.signatures().some(({ digest }) => digest === name)) return true;
  try {
    return Boolean(digests.byName(name));
  } catch {
    return false;
  }
}

function unknown(name: string, where: string, known: readonly string[]): UnknownName {
  return {
    error: new KeyslotError('CONFIG', `Unknown name ${quote(name)} in ${where}. ${suggest(name, known)}`),
    isSlip: nearest(name, known) !== undefined,
  };
}

/** The names in a policy that mean nothing, and so would not do what was meant. An algorithm whose pack is not loaded is known. */
export function unknownPolicyNames(registry: Registry, services: Services): UnknownName[] {
  const { algorithms = [], denyDigests } = services.policy;
  const loaded = algorithms.length > 0 ? registry.activeMethods().map(nameOf) : [];
  return [
    ...algorithms
      .filter((name) => !includesName(loaded, name) && !missingPack(registry, 'names', name))
      .map((name) => unknown(name, 'policy.algorithms', loaded)),
    ...denyDigests
      .filter((name) => !isDigest(name, registry, services))
      .map((name) => unknown(name, 'policy.denyDigests', DIGEST_NAMES)),
  ];
}
