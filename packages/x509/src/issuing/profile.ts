import { KeyslotError, type Limits } from '@keyslot/core';
import { altNamesFlaw } from '../names/alt-name-input.js';
import { ExtensionValues } from '../extensions/extension-values.js';
import { type Extension, EXTENSION_OIDS, extensionValue } from '../extensions/extensions.js';
import { checkConstraints } from '../extensions/name-constraints.js';
import { nameFlaw } from '../names/name.js';

// RFC 5280's rules for one certificate. They are held against the finished extensions, so that a raw one escapes none.

/** What a certificate or request says of its subject. */
export interface Profile {
  readonly encodedSubject: Uint8Array;
  readonly extensions: readonly Extension[];
}

const EMPTY_NAME_LENGTH = 2;
// The arcs whose extensions verifiers decode, and refuse a certificate for if they cannot.
const STANDARD_ARCS = /^(2\.5\.29|1\.3\.6\.1\.5\.5\.7\.1|2\.16\.840\.1\.113730\.1)\./;
const UNDERSTOOD: readonly string[] = (
  ['subjectKeyId', 'authorityKeyId', 'keyUsage', 'extendedKeyUsage', 'altNames', 'basicConstraints'] as const
).map((name) => EXTENSION_OIDS[name]);

// A raw one of these that cannot be read is a doubt, and no violation.
const DESCRIBED = ['nameConstraints', 'policies', 'crlDistributionPoints', 'authorityInfoAccess'] as const;

function isUnderstood({ oid, critical }: Extension, values: ExtensionValues): boolean {
  const name = DESCRIBED.find((each) => EXTENSION_OIDS[each] === oid);
  if (!name || (critical && name === 'authorityInfoAccess')) return UNDERSTOOD.includes(oid);
  try {
    if (name === 'nameConstraints') checkConstraints(values.nameConstraints ?? {});
    return Object.keys(values[name] ?? {}).length > 0;
  } catch (error) {
    if (error instanceof KeyslotError) return false;
    throw error;
  }
}

export function isEmptyName(encoded: Uint8Array): boolean {
  return encoded.length <= EMPTY_NAME_LENGTH;
}

function isCritical({ extensions }: Profile, name: keyof typeof EXTENSION_OIDS): boolean {
  return extensions.some(({ oid, critical }) => critical && oid === EXTENSION_OIDS[name]);
}

function flawsAmong(rules: readonly (readonly [isBroken: unknown, flaw: string])[]): string[] {
  return rules.filter(([isBroken]) => Boolean(isBroken)).map(([, flaw]) => flaw);
}

/** What is wrong with the subject or its alternative names. */
export function namesFlaw({ encodedSubject, extensions }: Profile, limits: Limits): string | undefined {
  const altNames = extensionValue(extensions, 'altNames');
  return nameFlaw(encodedSubject, limits) ?? (altNames && altNamesFlaw(altNames, limits));
}

/** What RFC 5280 forbids, as clauses. */
export function violations(profile: Profile, limits: Limits): string[] {
  const { basicConstraints, keyUsage, extendedKeyUsage } = new ExtensionValues(profile.extensions, limits);
  const { ca = false, pathLength } = basicConstraints ?? {};
  const signsCertificates = keyUsage?.includes('keyCertSign');
  const isNameless = isEmptyName(profile.encodedSubject);
  return flawsAmong([
    [signsCertificates && !ca, 'it has keyCertSign, and is no CA'],
    [
      pathLength !== undefined && !(ca && signsCertificates),
      'it has a path length, and is no CA with keyCertSign',
    ],
    [
      isNameless && (ca || keyUsage?.includes('cRLSign')),
      'it issues certificates or CRLs, and has no subject',
    ],
    [
      isNameless && !isCritical(profile, 'altNames'),
      'it has no subject, and its alternative names are not critical',
    ],
    [!ca && extensionValue(profile.extensions, 'nameConstraints'), 'it has name constraints, and is no CA'],
    [keyUsage?.length === 0 || extendedKeyUsage?.length === 0, 'its list of usages is empty'],
    [
      isCritical(profile, 'subjectKeyId') || isCritical(profile, 'authorityKeyId'),
      'a key identifier is critical',
    ],
  ]);
}

/** What a strict verifier may refuse, although it can be meant. */
export function doubts(profile: Profile, limits: Limits): string[] {
  const values = new ExtensionValues(profile.extensions, limits);
  const { basicConstraints, keyUsage, extendedKeyUsage, subjectKeyId } = values;
  const ca = basicConstraints?.ca;
  const foreign = profile.extensions.filter((each) => !isUnderstood(each, values));
  return flawsAmong([
    [ca && !keyUsage?.includes('keyCertSign'), 'it is a CA without the usage keyCertSign'],
    [ca && !isCritical(profile, 'basicConstraints'), 'it is a CA whose basic constraints are not critical'],
    [ca && !subjectKeyId, 'it is a CA without a subject key identifier'],
    [
      extendedKeyUsage?.includes('timeStamping') &&
        (extendedKeyUsage.length > 1 || !isCritical(profile, 'extendedKeyUsage')),
      'timeStamping is not its one, critical, extended usage',
    ],
    ...foreign.map(
      ({ oid, critical }) =>
        [
          critical === true || STANDARD_ARCS.test(oid),
          `it has the ${critical ? 'critical ' : ''}extension ${oid}, which Keyslot cannot check`,
        ] as const,
    ),
  ]);
}

export function periodDoubts({ notBefore, notAfter }: { notBefore: Date; notAfter: Date }): string[] {
  const now = new Date();
  return flawsAmong([
    [notAfter <= now, 'it has expired'],
    [notBefore > now, 'it is not valid yet'],
  ]);
}
