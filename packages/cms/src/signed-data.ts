import {
  type AlgorithmIdentifier,
  decodeBer,
  der,
  DerReader,
  KeyslotError,
  lengthOfFirst,
  type Limits,
  Tag,
  unarmour,
} from '@keyslot/core';
import { DATA, OTHER_TYPES, SIGNED_DATA } from './oids.js';

// Reading RFC 5652 section 5.

export const LABELS = ['CMS', 'PKCS7', 'PKCS #7 SIGNED DATA'];
const WHAT = 'CMS signature';

/** An attribute of a CMS signer. */
export interface CmsAttribute {
  readonly oid: string;
  /** Each is one DER element. */
  readonly values: readonly Uint8Array[];
}

export type SignerId =
  { readonly issuer: Uint8Array; readonly serial: Uint8Array } | { readonly keyId: Uint8Array };

export interface SignerInfo {
  readonly id: SignerId;
  readonly digestAlgorithm: AlgorithmIdentifier;
  /** `encoded` is what was signed: the attributes in the order that they came in, under the tag of a SET (section 5.4). */
  readonly signed?: { readonly encoded: Uint8Array; readonly attributes: readonly CmsAttribute[] };
  readonly signatureAlgorithm: AlgorithmIdentifier;
  readonly signature: Uint8Array;
  readonly unsigned: readonly CmsAttribute[];
}

export interface SignedData {
  readonly contentType: string;
  readonly content: Uint8Array | undefined;
  readonly certificates: readonly Uint8Array[];
  readonly hasRevocations: boolean;
  readonly signers: readonly SignerInfo[];
}

// Attribute ::= SEQUENCE { attrType OID, attrValues SET OF ANY }
function readAttribute(list: DerReader): CmsAttribute {
  const fields = list.enter();
  const attribute = { oid: fields.oid(), values: fields.enter(Tag.set).list((values) => values.element()) };
  fields.end();
  return attribute;
}

// SignerIdentifier ::= CHOICE { SEQUENCE { issuer Name, serialNumber }, subjectKeyIdentifier [0] }
function readId(fields: DerReader): SignerId {
  if (fields.peek() === Tag.implicit(0)) return { keyId: fields.content() };
  const pair = fields.enter();
  const id = { issuer: pair.element(Tag.sequence), serial: pair.element(Tag.integer) };
  pair.end();
  return id;
}

// SignerInfo ::= SEQUENCE { version, sid, digestAlgorithm, signedAttrs [0] OPTIONAL, signatureAlgorithm,
//   signature OCTET STRING, unsignedAttrs [1] OPTIONAL }
function readSigner(list: DerReader, limits: Limits): SignerInfo {
  const fields = list.enter();
  fields.smallInteger();
  const [id, digestAlgorithm] = [readId(fields), fields.algorithm()];
  const encoded =
    fields.peek() === Tag.explicit(0) ? der.encode(der.element(Tag.set, [fields.content()])) : undefined;
  const signer = {
    ...{ id, digestAlgorithm },
    signed: encoded && {
      encoded,
      attributes: new DerReader(encoded, WHAT, limits).enter(Tag.set).list(readAttribute),
    },
    signatureAlgorithm: fields.algorithm(),
    signature: fields.content(Tag.octetString),
    unsigned: fields.optional(Tag.explicit(1))?.list(readAttribute) ?? [],
  };
  fields.end();
  return signer;
}

/** PKCS#7 lets other content than data be any element, and signs it without its tag and length (section 5.2.1). */
function readContent(fields: DerReader): Pick<SignedData, 'contentType' | 'content'> {
  const contentType = fields.oid();
  const wrapper = fields.optional(Tag.explicit(0));
  const content = wrapper?.content(contentType === DATA ? Tag.octetString : undefined);
  wrapper?.end();
  fields.end();
  return { contentType, content };
}

// ContentInfo ::= SEQUENCE { contentType OID, content [0] SignedData }
// SignedData ::= SEQUENCE { version, digestAlgorithms SET, encapContentInfo, certificates [0] OPTIONAL, crls [1] OPTIONAL,
//   signerInfos SET }
function readMessage(encoded: Uint8Array, limits: Limits): SignedData {
  const info = DerReader.sequence(encoded, WHAT, limits);
  const type = info.oid();
  if (type !== SIGNED_DATA)
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      `This is ${OTHER_TYPES[type] ?? `a CMS message of type ${type}`}, not a signature. Keyslot handles only SignedData; try "openssl cms".`,
    );
  const wrapper = info.enter(Tag.explicit(0));
  const fields = wrapper.enter();
  fields.smallInteger();
  fields.skip(Tag.set);
  const message = {
    ...readContent(fields.enter()),
    // The other choices are attribute certificates, which hold no key.
    certificates: (fields.optional(Tag.explicit(0))?.list((list) => list.element()) ?? []).filter(
      ([tag]) => tag === Tag.sequence,
    ),
    hasRevocations: fields.optional(Tag.explicit(1))?.peek() !== undefined,
    signers: fields.enter(Tag.set).list((list) => readSigner(list, limits)),
  };
  for (const reader of [fields, wrapper, info]) reader.end();
  return message;
}

export function readSignedData(signature: Uint8Array, limits: Limits): SignedData {
  const encoded = unarmour(signature, LABELS);
  // PDF fills the rest of a signature's place with zeros.
  const length = encoded.at(-1) === 0 ? (lengthOfFirst(encoded, limits) ?? encoded.length) : encoded.length;
  const whole = encoded.subarray(length).some(Boolean) ? encoded : encoded.subarray(0, length);
  return decodeBer(whole, limits, (framed) => readMessage(framed, limits));
}
