const PKCS7 = '1.2.840.113549.1.7';
const PKCS9 = '1.2.840.113549.1.9';

export const DATA = `${PKCS7}.1`;
export const SIGNED_DATA = `${PKCS7}.2`;

/** The other kinds of message, which are refused by name. */
export const OTHER_TYPES: Readonly<Record<string, string>> = {
  [DATA]: 'plain data',
  [`${PKCS7}.3`]: 'an encrypted message (EnvelopedData)',
  [`${PKCS7}.4`]: 'an encrypted message (SignedAndEnvelopedData)',
  [`${PKCS7}.5`]: 'a digest (DigestedData)',
  [`${PKCS7}.6`]: 'an encrypted message (EncryptedData)',
  [`${PKCS9}.16.1.2`]: 'a message with a MAC (AuthenticatedData)',
  [`${PKCS9}.16.1.9`]: 'a compressed message (CompressedData)',
  [`${PKCS9}.16.1.23`]: 'an encrypted message (AuthEnvelopedData)',
};

export const ATTRIBUTES = {
  contentType: `${PKCS9}.3`,
  messageDigest: `${PKCS9}.4`,
  signingTime: `${PKCS9}.5`,
  algorithmProtection: `${PKCS9}.52`,
  signingCertificate: `${PKCS9}.16.2.12`,
  signingCertificateV2: `${PKCS9}.16.2.47`,
} as const;

/** Attributes that hold further signatures. */
export const UNCHECKED: Readonly<Record<string, string>> = {
  [`${PKCS9}.6`]: 'a countersignature',
  [`${PKCS9}.16.2.14`]: 'a timestamp',
  [`${PKCS9}.16.2.20`]: 'a timestamp',
  '1.3.6.1.4.1.311.3.3.1': 'a timestamp',
  '1.3.6.1.4.1.311.2.4.1': 'a nested signature',
};
