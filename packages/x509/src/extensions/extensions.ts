import { type DerReader, KeyslotError, Tag } from '@keyslot/core';

/** An X.509 extension, undecoded. */
export interface Extension {
  readonly oid: string;
  readonly critical?: boolean;
  /** The DER inside the extension's OCTET STRING. */
  readonly value: Uint8Array;
}

export const EXTENSION_OIDS = {
  subjectKeyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  altNames: '2.5.29.17',
  issuerAltNames: '2.5.29.18',
  basicConstraints: '2.5.29.19',
  crlNumber: '2.5.29.20',
  reasonCode: '2.5.29.21',
  holdInstruction: '2.5.29.23',
  invalidityDate: '2.5.29.24',
  deltaCrl: '2.5.29.27',
  issuingDistributionPoint: '2.5.29.28',
  certificateIssuer: '2.5.29.29',
  nameConstraints: '2.5.29.30',
  crlDistributionPoints: '2.5.29.31',
  policies: '2.5.29.32',
  policyMappings: '2.5.29.33',
  policyConstraints: '2.5.29.36',
  freshestCrl: '2.5.29.46',
  inhibitAnyPolicy: '2.5.29.54',
  authorityInfoAccess: '1.3.6.1.5.5.7.1.1',
  authorityKeyId: '2.5.29.35',
  extendedKeyUsage: '2.5.29.37',
} as const;

/** PKCS#9's attribute for the extensions that a request asks for. */
export const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';

export function readFlag(fields: DerReader): boolean {
  return fields.peek() === Tag.boolean && fields.content().some((byte) => byte !== 0);
}

// Extension ::= SEQUENCE { extnID OID, critical BOOLEAN DEFAULT FALSE, extnValue OCTET STRING }
// RFC 5280 section 4.1
function readExtension(list: DerReader): Extension {
  const fields = list.enter();
  const extension = {
    oid: fields.oid(),
    critical: readFlag(fields),
    value: fields.content(Tag.octetString).slice(),
  };
  fields.end();
  return extension;
}

export function readExtensions(list: DerReader | undefined): Extension[] {
  return list?.list(readExtension) ?? [];
}

export function extensionValue(
  extensions: readonly Extension[],
  name: keyof typeof EXTENSION_OIDS,
): Uint8Array | undefined {
  const [first, second] = extensions.filter(({ oid }) => oid === EXTENSION_OIDS[name]);
  if (!second) return first?.value;
  // RFC 5280 section 4.2. One could be shown, and the other believed.
  throw new KeyslotError(
    'MALFORMED',
    `The extension ${second.oid} appears twice, so its meaning is unclear. Have the item made again.`,
  );
}
