import {
  type Bundle,
  bytes,
  certificateOf,
  chainsOf,
  DerReader,
  type Key,
  KeyslotError,
  purposesMarked,
  Tag,
  trustMark,
  type WriteContext,
} from '@keyslot/core';

// Which bags a PKCS#12 file gets, and in what order.

type Certificate = Bundle['certificates'][number];

export interface Labels {
  readonly name?: string;
  /** A key and its certificate share it. */
  readonly localId?: Uint8Array;
  /** The extended key usages of what Java is to take for a trusted entry. */
  readonly trustedFor?: readonly string[];
}

export interface Layout {
  readonly keys: readonly (Labels & { readonly key: Key })[];
  readonly certificates: readonly (Labels & { readonly der: Uint8Array })[];
}

const COMMON_NAME = '2.5.4.3';

function commonName({ der }: Certificate): string | undefined {
  try {
    const body = DerReader.sequence(der, 'certificate').enter();
    body.optional(Tag.explicit(0));
    for (let skipped = 0; skipped < 4; skipped++) body.skip();
    const attributes = body.enter().list((parts) => parts.enter(Tag.set).enter());
    const name = attributes.filter((fields) => fields.oid() === COMMON_NAME).at(-1);
    return name && new TextDecoder().decode(name.content()).replaceAll('\0', '');
  } catch {
    return undefined;
  }
}

/** Java drops an entry whose alias, in lower case, another one has. */
function namer(): (...wishes: (string | undefined)[]) => string {
  const counts = new Map<string, number>();
  return (...wishes) => {
    const wish = wishes.find(Boolean) ?? 'entry';
    let [name, count] = [wish, counts.get(wish.toLowerCase()) ?? 1];
    while (counts.has(name.toLowerCase())) name = `${wish} ${++count}`;
    counts.set(wish.toLowerCase(), count).set(name.toLowerCase(), counts.get(name.toLowerCase()) ?? 1);
    return name;
  };
}

/** The times that each certificate was given, under one of them that stands for all. */
function copiesOf(certificates: readonly Certificate[]): Map<Certificate, Certificate[]> {
  const byBytes = new Map<string, [Certificate, ...Certificate[]]>();
  for (const each of certificates) {
    const hex = bytes.toHex(each.der);
    if (!byBytes.get(hex)?.push(each)) byBytes.set(hex, [each]);
  }
  return new Map([...byBytes.values()].map((copies) => [copies[0], copies]));
}

/** Each key with its certificate. A keystore may hold one key under several aliases, each with a certificate of its own. */
function pairsOf(keys: readonly Key[], copies: ReadonlyMap<Certificate, Certificate[]>) {
  const all = [...copies.keys()];
  const isNamed = (each: Certificate, { comment }: Key) =>
    comment !== undefined && copies.get(each)?.some((copy) => copy.key?.comment === comment) === true;
  const unclaimed = all.filter((each) => !keys.some((key) => isNamed(each, key)));
  const pairs = keys.map((key) => {
    const named = all.filter((each) => isNamed(each, key) && each.key?.equals(key));
    // A renewal comes from outside the keystore, and so has no alias.
    const own = certificateOf(key, named.length > 0 ? [...named, ...unclaimed] : all);
    return { key, own, alias: named.length > 0 ? key.comment : undefined };
  });
  return pairs.filter(
    ({ key, alias }, i) =>
      pairs.findIndex((other) => (alias === undefined || other.alias === alias) && other.key.equals(key)) ===
      i,
  );
}

function isTrusted({ marks = [] }: Certificate): boolean {
  return marks.some(({ name }) => name === 'trusted');
}

/** Of the copies of one certificate, a trusted one for each alias. */
function trustedAmong(copies: readonly Certificate[]): Certificate[] {
  const byAlias = new Map<string | undefined, Certificate>();
  for (const each of copies.filter(isTrusted)) {
    const marks = [...(byAlias.get(each.alias)?.marks ?? []), ...(each.marks ?? [])];
    byAlias.set(each.alias, { ...each, marks });
  }
  return [...byAlias.values()];
}

export function layOut(
  bundle: Bundle,
  friendlyName: string | undefined,
  { services, warn }: WriteContext,
): Layout {
  const copies = copiesOf(bundle.certificates);
  const pairs = pairsOf(bundle.keys, copies);
  const keys = pairs.map(({ key }) => key);
  const owned = pairs.map(({ own }) => own);
  const chains = chainsOf([...copies.keys()], (certificate) => owned.includes(certificate));
  const sorted = chains.flat();
  const distinct = namer();
  const trustedBag = (each: Certificate, name?: string) => ({
    der: each.der,
    name: distinct(name, each.alias, each.key?.comment, commonName(each)),
    trustedFor: purposesMarked('trusted', each.marks),
  });
  if (
    bundle.certificates.some(({ marks = [] }) =>
      marks.some(({ name, purposes }) => name === 'trusted' && purposes),
    )
  )
    warn({
      code: 'loss',
      message: 'A certificate is trusted only for some uses, and Java will trust it for all.',
    });
  if (keys.length === 0) {
    // Certificates alone make a truststore.
    const entries = sorted.flatMap((each) => {
      const trusted = trustedAmong(copies.get(each) ?? []);
      return trusted.length > 0 ? trusted : { ...each, marks: [trustMark('trusted')] };
    });
    return { keys: [], certificates: entries.map((each) => trustedBag(each, friendlyName)) };
  }
  // Names that were given are handed out before those that are made up.
  const given = keys.map(({ comment }) =>
    (friendlyName ?? comment) ? distinct(friendlyName, comment) : undefined,
  );
  const trusted = sorted
    .flatMap((each) => trustedAmong(copies.get(each) ?? []))
    .map((each) => trustedBag(each));
  const labels = new Map<Certificate, Labels[]>();
  const labelled = keys.map((key, i) => {
    const own = owned[i];
    if (!own)
      throw new KeyslotError(
        sorted.length > 0 ? 'INVALID_KEY' : 'UNSUPPORTED_OPERATION',
        `The ${key.algorithm} key fits ${sorted.length > 0 ? 'none of the certificates' : 'no certificate, since none was given'}. Add its own certificate.`,
      );
    const earlier = labels.get(own) ?? [];
    const label = {
      name: given[i] ?? distinct(commonName(own)),
      localId: services.digests.byName('sha1').hash(bytes.concat(own.der, new Uint8Array(earlier.length))),
    };
    labels.set(own, [...earlier, label]);
    const rivals = sorted.filter(
      (each) => each.key?.equals(key) && (each === own || !owned.includes(each)),
    ).length;
    if (rivals > 1)
      warn({
        code: 'issuance',
        message: `The key has ${rivals} certificates. It is paired with the one that is valid now or longest, whose SHA-256 is ${bytes.toHex(services.digests.byName('sha256').hash(own.der))}.`,
      });
    return { key, ...label };
  });
  // As keytool does it, a certificate that is both in a chain and trusted gets a bag for each.
  const isLink = (each: Certificate) => labels.has(each) || !copies.get(each)?.every(isTrusted);
  if (
    chains.some(
      (chain) =>
        !chain.some((each) => labels.has(each)) && chain.some((each) => !copies.get(each)?.some(isTrusted)),
    )
  )
    warn({
      code: 'issuance',
      message: "Some certificates are in no key's chain. They are written last, and Java passes over them.",
    });
  const links = sorted
    .filter(isLink)
    .flatMap((each) => (labels.get(each) ?? [{}]).map((label) => ({ der: each.der, ...label })));
  return { keys: labelled, certificates: [...links, ...trusted] };
}
