import { type Key, type Keyslot, KeyslotError, type Limits, quote, Services } from '@keyslot/core';
import { invalid } from '../encoding/asn1.js';
import type { ExtensionOptions } from '../extensions/extension-input.js';
import { type Extension, EXTENSION_OIDS } from '../extensions/extensions.js';
import { replacedByType } from '../extensions/name-constraints.js';
import type { Certificate } from '../items/certificate.js';
import { comparable } from '../names/comparison.js';
import { type SignerOptions, unstatedOptions } from './issuer.js';

// What a new certificate takes from the one that it renews.

// These are about the old certificate itself.
const OWN: Readonly<Record<string, string>> = {
  '1.3.6.1.4.1.11129.2.4.2': 'Certificate Transparency timestamps',
  '1.3.6.1.4.1.11129.2.4.3': 'mark as a precertificate',
  '2.5.29.16': "private key's usage period",
};
// These are the old issuer's, and would mislead under another.
const ISSUERS: Readonly<Record<string, string>> = {
  [EXTENSION_OIDS.crlDistributionPoints]: 'CRL distribution points',
  [EXTENSION_OIDS.freshestCrl]: 'place of delta CRLs',
  [EXTENSION_OIDS.authorityInfoAccess]: "issuer's URLs",
  [EXTENSION_OIDS.issuerAltNames]: "issuer's alternative names",
};
const OPTIONS = [
  'altNames',
  'keyUsage',
  'extendedKeyUsage',
  'policies',
  'crlDistributionPoints',
  'authorityInfoAccess',
] as const;

/** Whether this issuer signed it. Anyone can make a certificate that says "CA", so no other is renewed unless that is asked for. */
export async function isIssuedBy(
  keys: Keyslot,
  old: Certificate,
  {
    key,
    signature,
    issuer,
    anyIssuer = false,
  }: SignerOptions & { issuer?: Certificate; anyIssuer?: boolean },
): Promise<boolean> {
  const limits = keys.resolve(Services.limits);
  try {
    await old.verify(key, unstatedOptions(keys, signature));
    if (comparable(old.encodedIssuer, limits) === comparable((issuer ?? old).encodedSubject, limits))
      return true;
  } catch (error) {
    if (!(error instanceof KeyslotError) || !(anyIssuer || error.code === 'BAD_SIGNATURE')) throw error;
  }
  if (anyIssuer) return false;
  throw new KeyslotError(
    'BAD_SIGNATURE',
    `The certificate to renew ${issuer ? 'was not signed by this issuer' : 'is not self-signed by this key'}. It names "${old.issuer}"${old.issuer === issuer?.subject ? ', but was signed by another key' : ''}. To take its names and usages all the same, set anyIssuer (--any-issuer).`,
  );
}

export function assertRenewable(options: { renew?: Certificate; anyIssuer?: unknown }): void {
  const { renew: old, anyIssuer } = options;
  const [unclear] = (old && Object.entries(options).find(([, value]) => value === null)) ?? [];
  if (unclear !== undefined)
    throw invalid(`${unclear} is null. To keep the old value, leave the option out.`);
  if (anyIssuer !== undefined && (typeof anyIssuer !== 'boolean' || !old))
    throw invalid('anyIssuer (--any-issuer) is true or false, and goes with a certificate to renew.');
  if (old !== undefined && (old as Partial<Certificate> | null)?.kind !== 'certificate')
    throw invalid('The certificate to renew must come from readCertificate.');
}

/** Before version 3, nothing in a certificate said that it was a root. */
export function mayBeOldRoot(old: Certificate, limits: Limits): boolean {
  return (
    !old.values.basicConstraints &&
    comparable(old.encodedIssuer, limits) === comparable(old.encodedSubject, limits)
  );
}

/** A CA's default usages must not replace those that the certificate had, or an old CA's lack of any. Only a path length needs some. */
function usagesAsCa(
  { ca, keyUsage }: Certificate,
  pathLength: number | undefined,
): ExtensionOptions['keyUsage'] {
  if (ca) return keyUsage ?? (pathLength === undefined ? [] : ['digitalSignature', 'keyCertSign', 'cRLSign']);
  return keyUsage && [...new Set([...keyUsage, 'keyCertSign', 'cRLSign'] as const)];
}

/** An option that replaces part of an extension keeps the rest, so that a new permit drops no exclusion. */
export function renewedOptions(old: Certificate, given: ExtensionOptions, isOwn: boolean): ExtensionOptions {
  const { ca = old.ca, nameConstraints, authorityInfoAccess: access } = given;
  const pathLength = given.pathLength ?? (ca ? old.pathLength : undefined);
  const otherAccess = old.authorityInfoAccess?.filter(
    ({ method }) => isOwn && !access?.some((each) => each.method === method),
  );
  return {
    ca,
    pathLength,
    keyUsage: given.keyUsage ?? (ca ? usagesAsCa(old, pathLength) : undefined),
    nameConstraints: nameConstraints && replacedByType(old.nameConstraints, nameConstraints),
    authorityInfoAccess: access?.length ? [...(otherAccess ?? []), ...access] : access,
  };
}

/** New exclusions are meant to narrow a CA, and widen it where they replace others. */
export function liftedExclusions(old: Certificate, made: Certificate): string[] {
  const [before = [], after = []] = [old, made].map(({ nameConstraints }) =>
    nameConstraints?.excluded?.map(({ type, value }) => `${type} ${quote(value)}`),
  );
  return before.filter((name) => !after.includes(name));
}

/** The old extensions that go into the new certificate as they are, and the names of those that must be left out. */
export function keptExtensions(
  old: Certificate,
  given: ExtensionOptions,
  isOwn: boolean,
  key: Key,
): { kept: Extension[]; lost: string[] } {
  const replaced: readonly string[] = [
    EXTENSION_OIDS.authorityKeyId,
    ...(old.publicKey.equals(key) ? [] : [EXTENSION_OIDS.subjectKeyId]),
    ...OPTIONS.flatMap((name) => (given[name] === undefined ? [] : EXTENSION_OIDS[name])),
  ];
  const others = old.extensions.filter(({ oid }) => !replaced.includes(oid));
  const lossOf = ({ oid }: Extension) => OWN[oid] ?? (isOwn ? undefined : ISSUERS[oid]);
  const access = given.authorityInfoAccess;
  const losesAccess =
    !isOwn &&
    access?.length &&
    old.authorityInfoAccess?.some(({ method }) => !access.some((each) => each.method === method));
  const lost = [
    ...others.flatMap((each) => lossOf(each) ?? []),
    ...(losesAccess ? ["issuer's other URLs"] : []),
  ];
  return { kept: others.filter((each) => !lossOf(each)), lost };
}

/** Names, and new usages or policies, stay critical if the old ones were, as a timestamp authority's must (RFC 3161 section 2.3). */
export function asCriticalAsBefore(
  made: readonly Extension[],
  old: Certificate,
  given: ExtensionOptions & { subject?: unknown },
): Extension[] {
  const replaced: string[] = (['extendedKeyUsage', 'policies'] as const).flatMap((name) =>
    given[name] ? EXTENSION_OIDS[name] : [],
  );
  if (given.subject === undefined) replaced.push(EXTENSION_OIDS.altNames);
  const critical = old.extensions.filter((each) => each.critical && replaced.includes(each.oid));
  return made.map((each) =>
    critical.some(({ oid }) => oid === each.oid) ? { ...each, critical: true } : each,
  );
}
