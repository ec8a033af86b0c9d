import { encodeBase64Url } from '../bytes/base64.js';
import { asBytes } from '../bytes/snapshot.js';
import { isRecord } from '../settings/validate.js';

type Members = Readonly<Record<string, unknown>>;

const isByte = (value: unknown) =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < 256;

/** Bytes, or what JSON.stringify makes of a Buffer or a Uint8Array. */
export function bytesIn(value: unknown): Uint8Array | undefined {
  const direct = asBytes(value);
  if (direct) return direct;
  const list: unknown = !isRecord(value)
    ? value
    : value.type === 'Buffer'
      ? value.data
      : '0' in value && Object.values(value);
  return Array.isArray(list) && list.length > 0 && list.every(isByte)
    ? Uint8Array.from(list as number[])
    : undefined;
}

/** A JWK as key vaults and their libraries give it, in RFC 7517's form. A standard one gives `undefined`. */
export function standardJwk(jwk: Members): Members | undefined {
  const members = Object.entries(jwk).flatMap(([name, value]): [string, unknown][] => {
    if (value === null) return [];
    if (name === 'kty' && typeof value === 'string') return [[name, value.replace(/-HSM$/i, '')]];
    const bytes = bytesIn(value);
    return [[name, bytes ? encodeBase64Url(bytes) : value]];
  });
  const isSame =
    members.length === Object.keys(jwk).length && members.every(([name, value]) => value === jwk[name]);
  return isSame ? undefined : Object.fromEntries(members);
}
