const PKCS1 = '1.2.840.113549.1.1';

export const RSA_ENCRYPTION = `${PKCS1}.1`;
export const MGF1 = `${PKCS1}.8`;
export const RSASSA_PSS = `${PKCS1}.10`;

/** PKCS#1 v1.5 signatures: RFC 8017 appendix A.2.4, NIST's register and OIW's. */
export const SIGNATURES = [
  ...Object.entries({
    md2: 2,
    md4: 3,
    md5: 4,
    sha1: 5,
    sha256: 11,
    sha384: 12,
    sha512: 13,
    sha224: 14,
    'sha512-224': 15,
    'sha512-256': 16,
  }).map(([digest, arc]) => ({ oid: `${PKCS1}.${arc}`, name: `${digest}WithRSAEncryption`, digest })),
  ...[224, 256, 384, 512].map((bits, i) => ({
    oid: `2.16.840.1.101.3.4.3.${13 + i}`,
    name: `RSA-SHA3-${bits}`,
    digest: `sha3-${bits}`,
  })),

  { oid: '1.3.14.3.2.29', name: 'sha1WithRSA', digest: 'sha1' },
];
