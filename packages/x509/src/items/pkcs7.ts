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
// SignedData ::= SEQUENCE { version, digestAlgorithms SET, contentInfo, certificates [0] OPTIONAL, crls [1] OPTIONAL,
//   signerInfos SET }
// RFC 2315 section 9.1
function contentsOf(encoded: Uint8Array, limits: Limits): { items: Uint8Array[]; isSigned: boolean } {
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
  const isSigned = fields.optional(Tag.set)?.peek() !== undefined || fields.peek() !== undefined;
  if (items.length > 0) return { items, isSigned };
  throw new KeyslotError('NOT_FOUND', 'The PKCS#7 bundle holds no certificates or CRLs.');
}

/** The .p7b files that Windows and many CAs hand out. Of a signed message, the signers are not checked, and each entry says so. */
export function readBundle(block: BinaryBlock, context: ReadContext): Entry[] | undefined {
  const { limits } = context.services;
  const type = decodeBer(block.bytes, limits, (der) =>
    DerReader.sequence(der, 'PKCS#7 bundle', limits).oid(),
  );
  // TPM keys have the same shape.
  if (!type.startsWith('1.2.')) return undefined;
  context.expectLabel(block, 'PKCS7', 'CMS');
  const { items, isSigned } = decodeBer(block.bytes, limits, (der) => contentsOf(der, limits));
  return items
    .flatMap((bytes) => context.read({ kind: 'binary', bytes }))
    .map((entry) => ({ ...entry, unordered: true, ...(isSigned && { inSignedMessage: true }) }));
}
