export interface AttributeType {
  readonly name: string;
  readonly oid: string;
  /** UTF8String, unless RFC 5280 appendix A.1 says otherwise. */
  readonly string?: 'printable' | 'ia5';
}

/** Under OpenSSL's short names. */
const TYPES: readonly AttributeType[] = [
  { name: 'CN', oid: '2.5.4.3' },
  { name: 'SN', oid: '2.5.4.4' },
  { name: 'serialNumber', oid: '2.5.4.5', string: 'printable' },
  { name: 'C', oid: '2.5.4.6', string: 'printable' },
  { name: 'L', oid: '2.5.4.7' },
  { name: 'ST', oid: '2.5.4.8' },
  { name: 'street', oid: '2.5.4.9' },
  { name: 'O', oid: '2.5.4.10' },
  { name: 'OU', oid: '2.5.4.11' },
  { name: 'title', oid: '2.5.4.12' },
  { name: 'description', oid: '2.5.4.13' },
  { name: 'businessCategory', oid: '2.5.4.15' },
  { name: 'postalCode', oid: '2.5.4.17' },
  { name: 'name', oid: '2.5.4.41' },
  { name: 'GN', oid: '2.5.4.42' },
  { name: 'initials', oid: '2.5.4.43' },
  { name: 'generationQualifier', oid: '2.5.4.44' },
  { name: 'dnQualifier', oid: '2.5.4.46', string: 'printable' },
  { name: 'pseudonym', oid: '2.5.4.65' },
  { name: 'organizationIdentifier', oid: '2.5.4.97' },
  { name: 'UID', oid: '0.9.2342.19200300.100.1.1' },
  { name: 'DC', oid: '0.9.2342.19200300.100.1.25', string: 'ia5' },
  { name: 'emailAddress', oid: '1.2.840.113549.1.9.1', string: 'ia5' },
  { name: 'jurisdictionL', oid: '1.3.6.1.4.1.311.60.2.1.1' },
  { name: 'jurisdictionST', oid: '1.3.6.1.4.1.311.60.2.1.2' },
  { name: 'jurisdictionC', oid: '1.3.6.1.4.1.311.60.2.1.3', string: 'printable' },
];

// Windows's spellings.
const SYNONYMS: Readonly<Record<string, string>> = { e: 'emailaddress', s: 'st' };

export const TYPE_NAMES = TYPES.map(({ name }) => name);

export function typeByOid(oid: string): AttributeType {
  return TYPES.find((type) => type.oid === oid) ?? { name: oid, oid };
}

export function typeByName(given: string): AttributeType | undefined {
  if (/^\d[\d.]*$/.test(given)) return typeByOid(given);
  const name = given.toLowerCase();
  return TYPES.find((type) => [name, SYNONYMS[name]].includes(type.name.toLowerCase()));
}
