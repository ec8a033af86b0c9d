const NIST = '2.16.840.1.101.3.4.3';

/** Identifiers that old software wrote for DSA keys. */
export const ALIASES = [
  { id: 66, oid: '1.3.14.3.2.13' },
  { id: 67, oid: '1.3.14.3.2.12' },
  { id: 70, oid: '1.3.14.3.2.27' },
  { id: 113, oid: '1.2.840.10040.4.3' },
];

/** RFC 3279, RFC 5758 and NIST's register. */
export const SIGNATURES = [
  { oid: '1.2.840.10040.4.3', name: 'dsaWithSHA1', digest: 'sha1' },
  { oid: '1.3.14.3.2.27', name: 'dsaWithSHA1-old', digest: 'sha1' },
  ...['224', '256', '384', '512'].flatMap((bits, i) => [
    { oid: `${NIST}.${i + 1}`, name: `dsa_with_SHA${bits}`, digest: `sha${bits}` },
    { oid: `${NIST}.${i + 5}`, name: `dsa_with_SHA3-${bits}`, digest: `sha3-${bits}` },
  ]),
];
