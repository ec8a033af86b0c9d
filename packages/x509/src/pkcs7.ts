import {
  type BinaryBlock,
  decodeBer,
  DerReader,
  type Entry,
  KeyslotError,
  type Limits,
  type ReadContext,
  Tag,
} from '@keyslot/core';

const SIGNED_DATA = '1.2.840.113549.1.7.2';

// ContentInfo ::= SEQUENCE { contentType OID, content [0] SignedData }
// SignedData ::= SEQUENCE { version, digestAlgorithms SET, contentInfo, certificates [0] OPTIONAL, crls [1] OPTIONAL, … }
// RFC 2315 section 9.1
function itemsIn(encoded: Uint8Array, limits: Limits): Uint8Array[] {
  const info = DerReader.sequence(encoded, 'PKCS#7 bundle', limits);
  const type = info.oid();
  if (type !== SIGNED_DATA)
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      `This is a PKCS#7 message of type ${type}, not a bundle of certificates.`,
    );
  const fields = info.enter(Tag.explicit(0)).enter();
  for (const tag of [Tag.integer, Tag.set, Tag.sequence]) fields.skip(tag);
  const items = [0, 1].flatMap(
    (number) => fields.optional(Tag.explicit(number))?.list((list) => list.element()) ?? [],
  );
  if (items.length > 0) return items;
  throw new KeyslotError('NOT_FOUND', 'The PKCS#7 bundle holds no certificates or CRLs.');
}

/** The .p7b files that Windows and many CAs hand out. A signature on the bundle itself is ignored. */
export function readBundle(block: BinaryBlock, context: ReadContext): Entry[] | undefined {
  const { limits } = context.services;
  const type = decodeBer(block.bytes, limits, (der) =>
    DerReader.sequence(der, 'PKCS#7 bundle', limits).oid(),
  );
  // TPM keys have the same shape.
  if (!type.startsWith('1.2.')) return undefined;
  context.expectLabel(block, 'PKCS7', 'CMS');
  return decodeBer(block.bytes, limits, (der) => itemsIn(der, limits)).flatMap((bytes) =>
    context.read({ kind: 'binary', bytes }),
  );
}
