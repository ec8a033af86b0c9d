const PKCS1 = '1.2.840.113549.1.1';

export const RSA_ENCRYPTION = `${PKCS1}.1`;
export const MGF1 = `${PKCS1}.8`;
export const RSASSA_PSS = `${PKCS1}.10`;
