import { bytes, type Key, KeyslotError } from '@keyslot/core';
import type { Certificate } from './certificate.js';
import { comparableName } from './name.js';

interface Link {
  readonly certificate: Certificate;
  readonly subject?: string;
  readonly issuer?: string;
  readonly ownId?: Uint8Array;
  readonly issuerId?: Uint8Array;
}

/** A certificate with a damaged field or an unknown key still has a place, if only the last. */
function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

function linkOf(certificate: Certificate): Link {
  return {
    certificate,
    subject: ifReadable(() => comparableName(certificate.subject)),
    issuer: ifReadable(() => comparableName(certificate.issuer)),
    ownId: ifReadable(() => certificate.values.subjectKeyId),
    issuerId: ifReadable(() => certificate.values.authorityKeyId),
  };
}

/** By name, and by key identifier where both have one. A root has no issuer above it. */
function issuerOf(link: Link, named: readonly Link[] = []): Link | undefined {
  const { issuerId } = link;
  const fits = ({ ownId }: Link) => !ownId || !issuerId || bytes.equal(ownId, issuerId);
  return link.subject === link.issuer && fits(link)
    ? undefined
    : named.find((other) => other !== link && fits(other));
}

/**
 * Orders certificates as web servers want them: each before its issuer, starting with that of `key` if one is given.
 * Repeats are dropped, and nothing else. No signature is checked.
 */
export function sortChain(certificates: readonly Certificate[], key?: Key): Certificate[] {
  const links = [...new Map(certificates.map((each) => [each.fingerprint(), each])).values()].map(linkOf);
  const bySubject = new Map<string | undefined, Link[]>();
  for (const link of links)
    if (link.subject !== undefined && !bySubject.get(link.subject)?.push(link))
      bySubject.set(link.subject, [link]);
  const issuers = new Map(links.map((link) => [link, issuerOf(link, bySubject.get(link.issuer))]));
  const issuing = new Set(issuers.values());
  const leavesFirst = [...links.filter((link) => !issuing.has(link)), ...links];
  const own =
    key && leavesFirst.find(({ certificate }) => ifReadable(() => certificate.publicKey.equals(key)));
  const sorted = new Set<Link>();
  for (const start of [own, ...leavesFirst])
    for (let link = start; link && !sorted.has(link); link = issuers.get(link)) sorted.add(link);
  return [...sorted].map(({ certificate }) => certificate);
}
