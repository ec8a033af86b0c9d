import type * as NodeCrypto from 'node:crypto';
import { decodeBase64Url } from '../bytes/base64.js';
import { concat } from '../bytes/bytes.js';
import * as der from '../der/writer.js';
import type { Jwk } from '../envelope/jwk.js';
import { encodePkcs8 } from '../envelope/pkcs8.js';

// OpenSSL takes longer to write a small key as PKCS#8 than to make it, so it is asked for a JWK.

const EC = '1.2.840.10045.2.1';
const OIDS: Readonly<Record<string, string>> = {
  X25519: '1.3.101.110',
  X448: '1.3.101.111',
  Ed25519: '1.3.101.112',
  Ed448: '1.3.101.113',
  'P-256': '1.2.840.10045.3.1.7',
  'P-384': '1.3.132.0.34',
  'P-521': '1.3.132.0.35',
  secp256k1: '1.3.132.0.10',
};

export function isSmallKey(curve: string): boolean {
  return Object.hasOwn(OIDS, curve);
}

/** RFC 8410 section 7, and RFC 5915 section 3. */
function pkcs8OfJwk({ crv = '', d = '', x = '', y }: Jwk): Uint8Array {
  const bytes = (text: string) => decodeBase64Url(text) ?? new Uint8Array();
  const [oid, secret] = [OIDS[crv] ?? '', bytes(d)];
  const point = y && der.explicit(1, der.bitString(concat(Uint8Array.of(4), bytes(x), bytes(y))));
  const encoded = der.encode(
    point
      ? encodePkcs8(EC, {
          parameters: der.oid(oid),
          key: der.sequence(der.integer(1), der.octetString(secret), point),
        })
      : encodePkcs8(oid, { key: der.octetString(secret) }),
  );
  secret.fill(0);
  return encoded;
}

export function generateSmallKey(
  crypto: typeof NodeCrypto,
  name: string,
  namedCurve: string | undefined,
): Uint8Array {
  // Node's types have no overload for a JWK.
  const generate = crypto.generateKeyPairSync as unknown as (
    type: string,
    options: object,
  ) => { privateKey: Jwk };
  return pkcs8OfJwk(
    generate(name.toLowerCase(), { namedCurve, privateKeyEncoding: { format: 'jwk' } }).privateKey,
  );
}
