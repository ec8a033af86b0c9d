import {
  type AlgorithmIdentifier,
  badSignature,
  bytes,
  der,
  DerReader,
  type Digests,
  isAbsentOrNull,
  Tag,
} from '@keyslot/core';
import { type Certificate, x509Fields } from '@keyslot/x509';
import { ATTRIBUTES } from './oids.js';
import type { CmsAttribute, SignerInfo } from './signed-data.js';

// The signed attributes that tie a signature to its message: RFC 5652 section 11, RFC 6211 and RFC 5035.

/** Each of these stands once, with one value. */
export function valueOf({ signed }: SignerInfo, name: keyof typeof ATTRIBUTES): Uint8Array | undefined {
  const [first, second] = signed?.attributes.filter(({ oid }) => oid === ATTRIBUTES[name]) ?? [];
  if (!first || (!second && first.values.length === 1)) return first?.values[0];
  throw badSignature(`its attribute ${name} does not have exactly one value`);
}

const readerOf = (value: Uint8Array) => new DerReader(value, 'signed attribute');

/** RFC 6211 section 3.1 lets absent and NULL parameters stand for each other. */
export function sameAlgorithm(a: AlgorithmIdentifier, b: AlgorithmIdentifier): boolean {
  const [left, right] = [a, b].map(({ parameters }) => (isAbsentOrNull(parameters) ? undefined : parameters));
  return a.oid === b.oid && (left && right ? bytes.equal(left, right) : left === right);
}

// CMSAlgorithmProtection ::= SEQUENCE { digestAlgorithm, signatureAlgorithm [1] IMPLICIT }
export function algorithmProtection(
  digest: AlgorithmIdentifier,
  signature: AlgorithmIdentifier,
): CmsAttribute {
  const value = der.sequence(
    der.algorithm(digest.oid, digest.parameters),
    der.element(Tag.explicit(1), [der.oid(signature.oid), signature.parameters]),
  );
  return { oid: ATTRIBUTES.algorithmProtection, values: [der.encode(value)] };
}

function checkProtection(value: Uint8Array, { digestAlgorithm, signatureAlgorithm }: SignerInfo): void {
  const fields = readerOf(value).enter();
  const digest = fields.algorithm();
  const signature = readerOf(der.encode(der.sequence(fields.content(Tag.explicit(1))))).algorithm();
  fields.end();
  if (!sameAlgorithm(digest, digestAlgorithm) || !sameAlgorithm(signature, signatureAlgorithm))
    throw badSignature('its algorithms are not the ones that were signed');
}

/** Holds the attributes against the message, and gives the digest that they state. */
export function statedDigest(signer: SignerInfo, contentType: string): Uint8Array {
  const [type, digest, protection] = [
    valueOf(signer, 'contentType'),
    valueOf(signer, 'messageDigest'),
    valueOf(signer, 'algorithmProtection'),
  ];
  if (!type || !digest) throw badSignature('its signed attributes lack the content type or the digest');
  if (readerOf(type).oid() !== contentType)
    throw badSignature('its content type is not the one that was signed');
  if (protection) checkProtection(protection, signer);
  return readerOf(digest).content(Tag.octetString);
}

export function signingTimeOf(signer: SignerInfo): Date | undefined {
  const value = valueOf(signer, 'signingTime');
  return value && x509Fields.readTime(value);
}

// SigningCertificateV2 ::= SEQUENCE { SEQUENCE OF SEQUENCE { hashAlgorithm DEFAULT sha256, certHash OCTET STRING,
//   issuerSerial SEQUENCE { GeneralNames, serialNumber } OPTIONAL } }
export function signingCertificate(certificate: Certificate, digests: Digests): CmsAttribute {
  const [issuer, serial] = x509Fields.issuerAndSerial(certificate);
  const id = der.sequence(
    der.octetString(digests.byName('sha256').hash(certificate.der)),
    der.sequence(der.sequence(der.explicit(4, issuer)), serial),
  );
  return { oid: ATTRIBUTES.signingCertificateV2, values: [der.encode(der.sequence(der.sequence(id)))] };
}

/** A signer that has named its certificate did not sign under another one for the same key. */
export function checkSigningCertificate(
  signer: SignerInfo,
  certificate: Certificate,
  digests: Digests,
): void {
  for (const [name, usual] of [
    ['signingCertificate', 'sha1'],
    ['signingCertificateV2', 'sha256'],
  ] as const) {
    const value = valueOf(signer, name);
    if (!value) continue;
    const first = readerOf(value).enter().enter().enter();
    const digest =
      first.peek() === Tag.sequence ? digests.byOid(first.algorithm().oid) : digests.byName(usual);
    if (!bytes.equal(first.content(Tag.octetString), digest.hash(certificate.der)))
      throw badSignature('it was made under another certificate than the one that is given for it');
  }
}

/** X.690 section 11.6: the members of a SET OF go in the order of their encodings. */
export function sorted(members: readonly Uint8Array[]): Uint8Array[] {
  const keyed = members.map((member) => ({ member, order: bytes.toHex(member) }));
  return keyed.sort((a, b) => (a.order < b.order ? -1 : 1)).map(({ member }) => member);
}

export function encodeAttributes(attributes: readonly CmsAttribute[]): Uint8Array {
  const members = attributes.map(({ oid, values }) =>
    der.encode(der.sequence(der.oid(oid), der.element(Tag.set, sorted(values)))),
  );
  return der.encode(der.element(Tag.set, sorted(members)));
}
