export const EC_PUBLIC_KEY = '1.2.840.10045.2.1';

const X962 = '1.2.840.10045.4';
const NIST = '2.16.840.1.101.3.4.3';

/** RFC 3279, RFC 5758 and NIST's register. */
export const SIGNATURES = [
  { oid: `${X962}.1`, name: 'ecdsa-with-SHA1', digest: 'sha1' },
  { oid: `${X962}.3.1`, name: 'ecdsa-with-SHA224', digest: 'sha224' },
  { oid: `${X962}.3.2`, name: 'ecdsa-with-SHA256', digest: 'sha256' },
  { oid: `${X962}.3.3`, name: 'ecdsa-with-SHA384', digest: 'sha384' },
  { oid: `${X962}.3.4`, name: 'ecdsa-with-SHA512', digest: 'sha512' },
  { oid: `${NIST}.9`, name: 'ecdsa_with_SHA3-224', digest: 'sha3-224' },
  { oid: `${NIST}.10`, name: 'ecdsa_with_SHA3-256', digest: 'sha3-256' },
  { oid: `${NIST}.11`, name: 'ecdsa_with_SHA3-384', digest: 'sha3-384' },
  { oid: `${NIST}.12`, name: 'ecdsa_with_SHA3-512', digest: 'sha3-512' },
];
