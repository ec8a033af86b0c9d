export { decodeBase64, decodeBase64Url, encodeBase64, encodeBase64Url } from './base64.js';
export { bitLength, concat, equal, fromBigInt, pad, toBigInt, toHex, trim } from './bytes.js';
