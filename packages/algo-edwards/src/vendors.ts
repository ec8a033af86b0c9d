import {
  bytes,
  der,
  DerReader,
  type FoundParts,
  isAbsentOrNull,
  KeyslotError,
  type MendedParts,
  Tag,
  withoutOctetString,
} from '@keyslot/core';
import type { Variant } from './variants.js';

// Wrong ASN.1 that can mean only one key of RFC 8410.

const EC_PUBLIC_KEY = '1.2.840.10045.2.1';
// Drafts of RFC 8410 had one OID for EdDSA, and ENUMERATED 1 for Ed25519.
const DRAFT = { oid: '1.3.101.100', parameters: '0a0101' };

function names({ oid }: Variant, element: Uint8Array | undefined): boolean {
  return element !== undefined && bytes.equal(element, der.encode(der.oid(oid)));
}

/** Whether the AlgorithmIdentifier means this variant, and what is wrong with it. */
function identify(variant: Variant, { oid, parameters }: FoundParts): { flaw?: string } | undefined {
  if (oid === EC_PUBLIC_KEY && names(variant, parameters))
    return { flaw: `it calls itself an EC key, and is an ${variant.name} one` };
  if (
    oid === DRAFT.oid &&
    variant.name === 'Ed25519' &&
    parameters &&
    bytes.toHex(parameters) === DRAFT.parameters
  )
    return { flaw: 'it names its algorithm as a draft of RFC 8410 did' };
  if (oid !== variant.oid || !(isAbsentOrNull(parameters) || names(variant, parameters))) return undefined;
  // Java 11 wrote NULL.
  return { flaw: parameters && `it has parameters, and ${variant.name} takes none` };
}

/** Erlang keeps these keys in an ECPrivateKey (RFC 5915 section 3). */
function readSec1(encoded: Uint8Array) {
  try {
    const fields = DerReader.sequence(encoded, 'private key');
    if (fields.smallInteger() > 1) return undefined;
    const secret = fields.content(Tag.octetString);
    const curve = fields.peek() === Tag.explicit(0) ? fields.content() : undefined;
    const publicField = fields.optional(Tag.explicit(1));
    const publicKey = publicField?.bitString();
    publicField?.end();
    fields.end();
    return { secret, curve, publicKey };
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

function holding(secret: Uint8Array, flaw: string, publicKey?: Uint8Array): MendedParts {
  return { key: der.encode(der.octetString(secret)), flaw, publicKey };
}

/** Bare bytes that are also a whole OCTET STRING could be a secret that is too short. Java 11's never are. */
function isBareSecret({ length }: Variant, { oid, parameters, key }: FoundParts): boolean {
  if (key.length !== length && key.length !== 2 * length) return false;
  return (
    (oid !== EC_PUBLIC_KEY && parameters !== undefined) || withoutOctetString(key, key.length - 2) === key
  );
}

export function mendParts(variant: Variant, found: FoundParts): MendedParts | undefined {
  const identity = identify(variant, found);
  const sec1 =
    found.type === 'private' && (identity ?? found.oid === undefined) ? readSec1(found.key) : undefined;
  if (sec1) {
    const isOwn = sec1.curve ? names(variant, sec1.curve) : identity !== undefined;
    const flaw = `it is an ${variant.name} key in the structure of an EC one`;
    return isOwn ? holding(sec1.secret, flaw, sec1.publicKey) : undefined;
  }
  if (!identity) return undefined;
  const { flaw } = identity;
  if (found.type === 'private' && isBareSecret(variant, found))
    return holding(found.key, flaw ?? 'its secret lacks the OCTET STRING around it');
  const key = found.type === 'public' ? withoutOctetString(found.key, variant.length) : found.key;
  if (key !== found.key) return { key, flaw: flaw ?? 'its public key is in an OCTET STRING' };
  return flaw === undefined ? undefined : { key, flaw };
}
