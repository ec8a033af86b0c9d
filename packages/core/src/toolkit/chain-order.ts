import { toHex } from '../bytes/bytes.js';
import { type Outline, outlineOf } from './certificate-outline.js';

// Which certificate of several counts, and in what order they stand. Names and key identifiers decide; no signature is checked.

interface Encoded {
  readonly der: Uint8Array;
}

interface Link<T> extends Outline {
  readonly certificate: T;
  above?: Link<T>;
  /** Whether another of the certificates names it as its issuer. */
  isNamed?: boolean;
}

const isSelfIssued = ({ subject, issuer, ownId, issuerId }: Outline) =>
  subject === issuer && (!ownId || !issuerId || ownId === issuerId);

/** Old roots have no basic constraints, and version 1 certificates cannot say what they are. */
const mayIssue = (link: Outline) => link.isCa ?? (!link.hasExtensions || isSelfIssued(link));

const isRoot = (link: Outline) => isSelfIssued(link) && mayIssue(link);

/** A server's certificate stays a leaf when somebody appends one that claims to be issued by it. */
const isLeaf = (link: Link<unknown>) => !link.isNamed || !mayIssue(link);

const currentFirst = (a: Outline, b: Outline) => Number(b.isCurrent ?? 0) - Number(a.isCurrent ?? 0);

const bestFirst = (a: Link<unknown>, b: Link<unknown>) =>
  currentFirst(a, b) || Number(isLeaf(b)) - Number(isLeaf(a)) || (b.end ?? 0) - (a.end ?? 0);

/** An issuer is found by name, and by key identifier where both have one. */
function linked<T extends Encoded>(certificates: readonly T[]): Link<T>[] {
  const links = certificates.map((certificate): Link<T> => ({ certificate, ...outlineOf(certificate.der) }));
  const groups = new Map<string, Link<T>[]>();
  for (const link of links.toSorted(currentFirst))
    for (const id of link.subject === undefined ? [] : ['any', link.ownId ?? '']) {
      const name = `${id}:${link.subject ?? ''}`;
      if (!groups.get(name)?.push(link)) groups.set(name, [link]);
    }
  const named = new Set<Link<T>[]>();
  for (const link of links) {
    if (link.issuer === undefined || isSelfIssued(link)) continue;
    for (const id of link.issuerId ? [link.issuerId, ''] : ['any']) {
      const group = groups.get(`${id}:${link.issuer}`) ?? [];
      link.above ??= group[0];
      named.add(group);
    }
  }
  for (const group of named) for (const link of group) link.isNamed = true;
  return links;
}

function leafAmong<T>(links: readonly Link<T>[]): Link<T> | undefined {
  const [first] = links;
  const leaves = links.filter(isLeaf);
  const issued = leaves.filter((link) => !isRoot(link));
  const endEntity = issued.find(({ isCa }) => !isCa);
  const leaf =
    first === issued[0] ? first : (endEntity ?? (first === leaves[0] ? first : issued[0]) ?? first);
  if (!leaf?.subject || leaf.isCurrent) return leaf;
  return leaves.find(({ subject, isCurrent }) => isCurrent && subject === leaf.subject) ?? leaf;
}

/**
 * The certificate that a file is about: the first that issued none of the others. A root gives way to a certificate that
 * is no CA, and one that is out of date to a current one of the same subject.
 */
export function leafOf<T extends Encoded>(certificates: readonly T[]): T | undefined {
  return certificates.length < 2 ? certificates[0] : leafAmong(linked(certificates))?.certificate;
}

/** Every certificate that issued none of the others. Roots count only if there is nothing else. */
export function leavesOf<T extends Encoded>(certificates: readonly T[]): T[] {
  const leaves = linked(certificates).filter(isLeaf);
  return (leaves.every(isRoot) ? leaves : leaves.filter((link) => !isRoot(link))).map(
    ({ certificate }) => certificate,
  );
}

/** The certificate of `key`. Of several, a current one wins, then a leaf, and then the one that ends last. */
export function certificateOf<Key, T extends Encoded & { readonly key?: { equals(other: Key): boolean } }>(
  key: Key,
  certificates: readonly T[],
): T | undefined {
  const own = certificates.filter((certificate) => certificate.key?.equals(key));
  return own.length < 2 ? own[0] : linked(own).sort(bestFirst)[0]?.certificate;
}

/**
 * Sorts certificates into chains, in which each stands before its issuer. The first chains start with those for which
 * `isFirst` holds, and the next with the leaf. A certificate appears once, in the first chain that reaches it.
 */
export function chainsOf<T extends Encoded>(
  certificates: readonly T[],
  isFirst: (certificate: T) => boolean,
): T[][] {
  const distinct = new Map<string, T>();
  for (const each of certificates) {
    const hex = toHex(each.der);
    if (!distinct.has(hex) || isFirst(each)) distinct.set(hex, each);
  }
  const links = linked([...distinct.values()]);
  const leavesFirst = [leafAmong(links) ?? [], links.filter(({ isNamed }) => !isNamed), links].flat();
  const placed = new Set<Link<T>>();
  return [...leavesFirst.filter(({ certificate }) => isFirst(certificate)), ...leavesFirst].flatMap(
    (start) => {
      const chain: T[] = [];
      for (let link: Link<T> | undefined = start; link && !placed.has(link); link = link.above) {
        placed.add(link);
        chain.push(link.certificate);
      }
      return chain.length > 0 ? [chain] : [];
    },
  );
}
