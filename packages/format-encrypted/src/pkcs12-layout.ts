import {
  type Bundle,
  certificateOf,
  chainsOf,
  DerReader,
  type Key,
  KeyslotError,
  Tag,
  type WriteContext,
} from '@keyslot/core';

// Which bags a PKCS#12 file gets, and in what order.

type Certificate = Bundle['certificates'][number];

export interface Labels {
  readonly name?: string;
  /** A key and its certificate share it. */
  readonly localId?: Uint8Array;
  readonly isTrusted?: boolean;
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

export function layOut(
  bundle: Bundle,
  friendlyName: string | undefined,
  { services, warn }: WriteContext,
): Layout {
  const keys = bundle.keys.filter((key, i) => bundle.keys.findIndex((other) => other.equals(key)) === i);
  const owned = keys.map((key) => certificateOf(key, bundle.certificates));
  const chains = chainsOf(bundle.certificates, (certificate) => owned.includes(certificate));
  const sorted = chains.flat();
  const distinct = namer();
  if (keys.length === 0) {
    const name = (each: Certificate) => distinct(friendlyName, each.key?.comment, commonName(each));
    return {
      keys: [],
      certificates: sorted.map((each) => ({ der: each.der, name: name(each), isTrusted: true })),
    };
  }
  const labels = new Map<Certificate, Labels>();
  const labelled = keys.map((key, i) => {
    const own = owned[i];
    if (!own)
      throw new KeyslotError(
        sorted.length > 0 ? 'INVALID_KEY' : 'UNSUPPORTED_OPERATION',
        `The ${key.algorithm} key fits ${sorted.length > 0 ? 'none of the certificates' : 'no certificate, since none was given'}. Add its own certificate.`,
      );
    const label = {
      name: distinct(friendlyName, key.comment, commonName(own)),
      localId: services.digests.byName('sha1').hash(own.der),
    };
    labels.set(own, label);
    return { key, ...label };
  });
  if (chains.some((chain) => !chain.some((certificate) => labels.has(certificate))))
    warn({
      code: 'issuance',
      message: "Some certificates are in no key's chain. They are written last, and Java passes over them.",
    });
  return { keys: labelled, certificates: sorted.map((each) => ({ der: each.der, ...labels.get(each) })) };
}
