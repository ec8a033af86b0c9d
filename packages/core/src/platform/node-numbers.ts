import type * as NodeCrypto from 'node:crypto';
import { decodeBase64Url, encodeBase64Url } from '../bytes/base64.js';
import { fromBigInt, toBigInt } from '../bytes/bytes.js';
import { fromSecret } from './node-keys.js';
import type { PlatformKeySpec } from './platform.js';

// Shortcuts for arithmetic that packs can do themselves, so what OpenSSL declines here is no refusal.

type Crypto = typeof NodeCrypto;

const CURVE_NAMES: Readonly<Record<string, string>> = {
  'P-256': 'prime256v1',
  'P-384': 'secp384r1',
  'P-521': 'secp521r1',
};

/** RSA's bare public operation. */
export function publicModPow(
  crypto: Crypto,
  base: bigint,
  exponent: bigint,
  modulus: bigint,
): bigint | undefined {
  const digits = fromBigInt(modulus);
  const jwk = { kty: 'RSA', n: encodeBase64Url(digits), e: encodeBase64Url(fromBigInt(exponent)) };
  try {
    const key = crypto.createPublicKey({ key: jwk, format: 'jwk' });
    return toBigInt(
      crypto.publicEncrypt(
        { key, padding: crypto.constants.RSA_NO_PADDING },
        fromBigInt(base, digits.length),
      ),
    );
  } catch {
    return undefined;
  }
}

export function publicKeyOf(
  crypto: Crypto,
  { name, curve = '' }: PlatformKeySpec,
  secret: Uint8Array,
): Uint8Array | undefined {
  try {
    if (name === 'EC') {
      const pair = crypto.createECDH(CURVE_NAMES[curve] ?? curve);
      pair.setPrivateKey(secret);
      return new Uint8Array(pair.getPublicKey());
    }
    const key = fromSecret(crypto, name, secret);
    return key && decodeBase64Url(crypto.createPublicKey(key).export({ format: 'jwk' }).x ?? '');
  } catch {
    return undefined;
  }
}
