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
  { name: 'telephoneNumber', oid: '2.5.4.20', string: 'printable' },
  { name: 'name', oid: '2.5.4.41' },
  { name: 'GN', oid: '2.5.4.42' },
  { name: 'initials', oid: '2.5.4.43' },
  { name: 'generationQualifier', oid: '2.5.4.44' },
  { name: 'dnQualifier', oid: '2.5.4.46', string: 'printable' },
  { name: 'pseudonym', oid: '2.5.4.65' },
  { name: 'organizationIdentifier', oid: '2.5.4.97' },
  { name: 'UID', oid: '0.9.2342.19200300.100.1.1' },
  { name: 'mail', oid: '0.9.2342.19200300.100.1.3', string: 'ia5' },
  { name: 'DC', oid: '0.9.2342.19200300.100.1.25', string: 'ia5' },
  { name: 'emailAddress', oid: '1.2.840.113549.1.9.1', string: 'ia5' },
  { name: 'jurisdictionL', oid: '1.3.6.1.4.1.311.60.2.1.1' },
  { name: 'jurisdictionST', oid: '1.3.6.1.4.1.311.60.2.1.2' },
  { name: 'jurisdictionC', oid: '1.3.6.1.4.1.311.60.2.1.3', string: 'printable' },
];

/** The rest of OpenSSL's names, by arc. Each name has the next number, unless a number stands before it. */
const RARE_TYPES = {
  '2.5.4': `14 searchGuide 16 postalAddress 18 postOfficeBox physicalDeliveryOfficeName 21 telexNumber teletexTerminalIdentifier
    facsimileTelephoneNumber x121Address internationaliSDNNumber registeredAddress destinationIndicator
    preferredDeliveryMethod presentationAddress supportedApplicationContext member owner roleOccupant seeAlso
    userPassword userCertificate cACertificate authorityRevocationList certificateRevocationList crossCertificatePair
    45 x500UniqueIdentifier 47 enhancedSearchGuide protocolInformation distinguishedName uniqueMember houseIdentifier
    supportedAlgorithms deltaRevocationList dmdName 72 role 98 c3 n3 dnsName`,
  '0.9.2342.19200300.100.1': `2 textEncodedORAddress 4 info favouriteDrink roomNumber photo userClass host manager
    documentIdentifier documentTitle documentVersion documentAuthor documentLocation 20 homeTelephoneNumber secretary
    otherMailbox lastModifiedTime lastModifiedBy 26 aRecord pilotAttributeType27 mXRecord nSRecord sOARecord
    cNAMERecord 37 associatedDomain associatedName homePostalAddress personalTitle mobileTelephoneNumber
    pagerTelephoneNumber friendlyCountryName uid organizationalStatus janetMailbox mailPreferenceOption buildingName
    dSAQuality singleLevelQuality subtreeMinimumQuality subtreeMaximumQuality personalSignature dITRedirect audio
    documentPublisher`,
  '1.2.840.113549.1.9': '2 unstructuredName 7 challengePassword unstructuredAddress',
  '1.3.6.1.5.5.7.9':
    '1 id-pda-dateOfBirth id-pda-placeOfBirth id-pda-gender id-pda-countryOfCitizenship id-pda-countryOfResidence',
  '1.2.643.100': '1 OGRN 3 SNILS 5 OGRNIP',
  '1.2.643.3.131.1': '1 INN',
};

const ALL_TYPES = [
  ...TYPES,
  ...Object.entries(RARE_TYPES).flatMap(([arc, words]) => {
    let next = 0;
    return words.split(/\s+/).flatMap((word): AttributeType[] => {
      if (!/^\d+$/.test(word)) return [{ name: word, oid: `${arc}.${next++}` }];
      next = Number(word);
      return [];
    });
  }),
];

// Windows's spellings.
const SYNONYMS: Readonly<Record<string, string>> = { e: 'emailaddress', s: 'st' };

export const TYPE_NAMES = TYPES.map(({ name }) => name);

export function typeByOid(oid: string): AttributeType {
  return ALL_TYPES.find((type) => type.oid === oid) ?? { name: oid, oid };
}

export function typeByName(given: string): AttributeType | undefined {
  if (/^\d[\d.]*$/.test(given)) return typeByOid(given);
  const name = given.toLowerCase();
  return ALL_TYPES.find((type) => [name, SYNONYMS[name]].includes(type.name.toLowerCase()));
}
