import { toHex } from '../bytes/bytes.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { KeyslotError } from '../errors.js';

const SUBJECT_KEY_ID = '2.5.29.14';
const AUTHORITY_KEY_ID = '2.5.29.35';

interface Link<T> {
  readonly certificate: T;
  subject?: string;
  issuer?: string;
  ownId?: string;
  issuerId?: string;
}

/** RFC 5280 section 7.1 ignores the string's type, case and runs of spaces. */
function comparable(name: DerReader): string {
  const attribute = (fields: DerReader) => `${fields.oid()}=${new TextDecoder().decode(fields.content())}`;
  const parts = name.list((list) => list.enter(Tag.set).list((members) => attribute(members.enter())));
  return parts.flat().join().replaceAll('\0', '').toLowerCase().replace(/ +/g, ' ');
}

function readKeyIds(extensions: DerReader | undefined, link: Link<unknown>): void {
  extensions?.enter().list((list) => {
    const fields = list.enter();
    const oid = fields.oid();
    if (fields.peek() === Tag.boolean) fields.skip();
    if (oid === SUBJECT_KEY_ID) link.ownId = toHex(fields.enter(Tag.octetString).content());
    const authority = oid === AUTHORITY_KEY_ID ? fields.enter(Tag.octetString).enter() : undefined;
    if (authority?.peek() === Tag.implicit(0)) link.issuerId = toHex(authority.content());
  });
}

/** A certificate with a damaged field still has a place, if only the last. */
function linkOf<T extends { der: Uint8Array }>(certificate: T): Link<T> {
  const link: Link<T> = { certificate };
  try {
    const body = DerReader.sequence(certificate.der, 'certificate').enter();
    body.optional(Tag.explicit(0));
    for (const tag of [Tag.integer, Tag.sequence]) body.skip(tag);
    link.issuer = comparable(body.enter());
    body.skip();
    link.subject = comparable(body.enter());
    while (body.peek() !== undefined && body.peek() !== Tag.explicit(3)) body.skip();
    readKeyIds(body.optional(Tag.explicit(3)), link);
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
  }
  return link;
}

/** By name, and by key identifier where both have one. A root has no issuer above it. */
function issuerOf<T>(link: Link<T>, named: readonly Link<T>[] = []): Link<T> | undefined {
  const fits = ({ ownId }: Link<T>) => !ownId || !link.issuerId || ownId === link.issuerId;
  return link.subject === link.issuer && fits(link)
    ? undefined
    : named.find((other) => other !== link && fits(other));
}

/**
 * Sorts certificates into chains, in which each stands before its issuer. The first chains start with those for which
 * `isFirst` holds. A certificate appears once, in the first chain that reaches it. No signature is checked.
 */
export function chainsOf<T extends { der: Uint8Array }>(
  certificates: readonly T[],
  isFirst: (certificate: T) => boolean,
): T[][] {
  const links = [...new Map(certificates.map((each) => [toHex(each.der), each])).values()].map(linkOf);
  const bySubject = new Map<string | undefined, Link<T>[]>();
  for (const link of links)
    if (link.subject !== undefined && !bySubject.get(link.subject)?.push(link))
      bySubject.set(link.subject, [link]);
  const issuers = new Map(links.map((link) => [link, issuerOf(link, bySubject.get(link.issuer))]));
  const issuing = new Set(issuers.values());
  const leavesFirst = [...links.filter((link) => !issuing.has(link)), ...links];
  const placed = new Set<Link<T>>();
  return [...leavesFirst.filter(({ certificate }) => isFirst(certificate)), ...leavesFirst].flatMap(
    (start) => {
      const chain: T[] = [];
      for (let link: Link<T> | undefined = start; link && !placed.has(link); link = issuers.get(link)) {
        placed.add(link);
        chain.push(link.certificate);
      }
      return chain.length > 0 ? [chain] : [];
    },
  );
}
