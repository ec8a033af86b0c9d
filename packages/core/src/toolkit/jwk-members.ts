import { decodeBase64Url } from '../bytes/base64.js';
import { KeyslotError } from '../errors.js';

/** The bytes of a base64url member of a JWK. A missing or damaged one is `MALFORMED`. */
export function jwkBytes(jwk: Readonly<Record<string, unknown>>, member: string): Uint8Array {
  const value = jwk[member];
  const bytes = typeof value === 'string' && value !== '' ? decodeBase64Url(value) : undefined;
  if (bytes) return bytes;
  const problem = value === undefined ? 'is missing' : 'is not base64url';
  throw new KeyslotError(
    'MALFORMED',
    `The JWK's "${member}" ${problem}. Copy the key again from its source.`,
  );
}
