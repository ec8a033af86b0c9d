// Numbers from PKCS#11 version 3.0, under the standard's names.

export const CKA = {
  CLASS: 0,
  PRIVATE: 2,
  LABEL: 3,
  VALUE: 0x11,
  KEY_TYPE: 0x100,
  ID: 0x102,
  MODULUS: 0x120,
  PUBLIC_EXPONENT: 0x122,
  PUBLIC_KEY_INFO: 0x129,
  EC_PARAMS: 0x180,
  EC_POINT: 0x181,
  ALWAYS_AUTHENTICATE: 0x202,
};
export const CKO = { cert: 1, public: 2, private: 3 };
export const CKK = { RSA: 0, EC: 3, EC_EDWARDS: 0x40 };
export const CKM = { RSA_PKCS: 1, RSA_PKCS_PSS: 0xd, ECDSA: 0x1041, EDDSA: 0x1057 };
export const CKU = { USER: 1, CONTEXT_SPECIFIC: 2 };
export const CKF = {
  OS_LOCKING_OK: 2,
  SERIAL_SESSION: 4,
  LOGIN_REQUIRED: 4,
  PROTECTED_AUTHENTICATION_PATH: 0x100,
  TOKEN_INITIALIZED: 0x400,
};
export const CKR = {
  OK: 0,
  GENERAL_ERROR: 5,
  FUNCTION_FAILED: 6,
  ARGUMENTS_BAD: 7,
  ATTRIBUTE_SENSITIVE: 0x11,
  ATTRIBUTE_TYPE_INVALID: 0x12,
  DATA_LEN_RANGE: 0x21,
  DEVICE_ERROR: 0x30,
  DEVICE_REMOVED: 0x32,
  FUNCTION_CANCELED: 0x50,
  KEY_HANDLE_INVALID: 0x60,
  KEY_FUNCTION_NOT_PERMITTED: 0x68,
  MECHANISM_INVALID: 0x70,
  MECHANISM_PARAM_INVALID: 0x71,
  OBJECT_HANDLE_INVALID: 0x82,
  PIN_INCORRECT: 0xa0,
  PIN_INVALID: 0xa1,
  PIN_LEN_RANGE: 0xa2,
  PIN_EXPIRED: 0xa3,
  PIN_LOCKED: 0xa4,
  SESSION_CLOSED: 0xb0,
  SESSION_COUNT: 0xb1,
  SESSION_HANDLE_INVALID: 0xb3,
  TOKEN_NOT_PRESENT: 0xe0,
  TOKEN_NOT_RECOGNIZED: 0xe1,
  USER_ALREADY_LOGGED_IN: 0x100,
  USER_NOT_LOGGED_IN: 0x101,
  USER_PIN_NOT_INITIALIZED: 0x102,
  CRYPTOKI_ALREADY_INITIALIZED: 0x191,
};

/** Each digest's mechanism, and the mask generation function on it. */
export const PSS_DIGESTS: Readonly<Record<string, { mechanism: number; mgf: number } | undefined>> = {
  sha1: { mechanism: 0x220, mgf: 1 },
  sha256: { mechanism: 0x250, mgf: 2 },
  sha384: { mechanism: 0x260, mgf: 3 },
  sha512: { mechanism: 0x270, mgf: 4 },
  sha224: { mechanism: 0x255, mgf: 5 },
  'sha3-224': { mechanism: 0x2b5, mgf: 6 },
  'sha3-256': { mechanism: 0x2b0, mgf: 7 },
  'sha3-384': { mechanism: 0x2c0, mgf: 8 },
  'sha3-512': { mechanism: 0x2d0, mgf: 9 },
};
