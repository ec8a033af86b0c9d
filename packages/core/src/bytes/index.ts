export { decodeBase64, decodeBase64Url, encodeBase64, encodeBase64Url } from './base64.js';
export { bitLength, concat, equal, fromBigInt, fromHex, pad, toBigInt, toHex, trim } from './bytes.js';
