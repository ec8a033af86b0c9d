import {
  checkChoice,
  decryptDes,
  decryptRc2,
  KeyslotError,
  rc4 as decryptRc4,
  wrongPassphrase,
} from '@keyslot/core';
import { cbc } from '@noble/ciphers/aes.js';

/** A block cipher in CBC mode, or a stream cipher, whose blocks are one byte and have no padding. */
export interface Cipher {
  /** OpenSSL's name. */
  readonly name: string;
  readonly oid?: string;
  readonly keyLength: number;
  readonly blockLength: number;
  /** Leaves the padding on. */
  decrypt(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Uint8Array | Promise<Uint8Array>;
}

const NIST_AES = '2.16.840.1.101.3.4.1';
const DEFAULT_CIPHER = 'aes-256-cbc';

export const RC2_OID = '1.2.840.113549.3.2';

function aes(bits: number, arc: number): Cipher & { oid: string } {
  const decrypt: Cipher['decrypt'] = (key, iv, data) => cbc(key, iv, { disablePadding: true }).decrypt(data);
  return {
    name: `aes-${bits}-cbc`,
    oid: `${NIST_AES}.${arc}`,
    keyLength: bits / 8,
    blockLength: 16,
    decrypt,
  };
}

export function rc2(bits: number, keyLength = bits / 8): Cipher {
  const name = bits === 128 ? 'rc2-cbc' : `rc2-${bits}-cbc`;
  return {
    name,
    keyLength,
    blockLength: 8,
    decrypt: (key, iv, data) =>
      decryptRc2([import('node-forge/lib/rc2.js'), import('node-forge/lib/util.js')], bits, key, iv, data),
  };
}

export function rc4(bits: number): Cipher {
  return {
    name: 'rc4',
    keyLength: bits / 8,
    blockLength: 1,
    decrypt: (key, _iv, data) => decryptRc4(key, data),
  };
}

const AES = [aes(128, 2), aes(192, 22), aes(256, 42)];
export const DES: Cipher = {
  name: 'des-cbc',
  oid: '1.3.14.3.2.7',
  keyLength: 8,
  blockLength: 8,
  decrypt: (key, iv, data) =>
    decryptDes([import('node-forge/lib/des.js'), import('node-forge/lib/util.js')], key, iv, data),
};
export const TWO_KEY_DES: Cipher = { ...DES, name: 'des-ede-cbc', oid: undefined, keyLength: 16 };
export const THREE_KEY_DES: Cipher = {
  ...DES,
  name: 'des-ede3-cbc',
  oid: '1.2.840.113549.3.7',
  keyLength: 24,
};
export const CIPHERS: readonly Cipher[] = [
  ...AES,
  DES,
  TWO_KEY_DES,
  THREE_KEY_DES,
  rc2(40),
  rc2(64),
  rc2(128),
];

// Known only so that they can be refused by name.
const REFUSED: readonly [RegExp, string][] = [
  [/^2\.16\.840\.1\.101\.3\.4\.1\.[24]?6$/, 'AES-GCM'],
  [/^2\.16\.840\.1\.101\.3\.4\.1\./, 'AES in a mode other than CBC'],
  [/^(1\.2\.392\.200011\.61\.1\.1\.1|0\.3\.4401\.5\.3\.1\.9)\./, 'Camellia'],
  [/^1\.2\.410\.200046\.1\.1\./, 'ARIA'],
  [/^1\.2\.410\.200004\.1\./, 'SEED'],
  [/^1\.2\.156\.10197\.1\.104\./, 'SM4'],
  [/^1\.3\.6\.1\.4\.1\.3029\.1\./, 'Blowfish'],
  [/^1\.2\.840\.113533\.7\.66\./, 'CAST5'],
  [/^1\.2\.840\.113549\.3\.4$/, 'RC4 under PBES2'],
  [/^1\.2\.840\.113549\.1\.5\.[14]$/, 'MD2'],
];

export function refuse(name: string, oid?: string): KeyslotError {
  const message = `The key is encrypted with ${name}, which Keyslot does not read. Encrypt it again with the tool that made it, as in: openssl pkey -aes256`;
  return new KeyslotError('UNSUPPORTED_ALGORITHM', message, { oid });
}

export function refuseOid(oid: string): KeyslotError {
  return refuse(
    `${REFUSED.find(([pattern]) => pattern.test(oid))?.[1] ?? 'an unknown scheme'} (OID ${oid})`,
    oid,
  );
}

export function checkCiphertext({ blockLength }: Cipher, iv: Uint8Array | undefined, data: Uint8Array): void {
  if ((iv?.length ?? blockLength) === blockLength && data.length > 0 && data.length % blockLength === 0)
    return;
  throw new KeyslotError(
    'MALFORMED',
    'The encrypted data or its IV has a length that the cipher cannot give. It may be cut short; get a fresh copy.',
  );
}

/** Decrypts, and takes off the padding (RFC 8018 section 6.1.1). */
export async function decrypt(
  cipher: Cipher,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  const padded = await cipher.decrypt(key, iv, data);
  key.fill(0);
  if (cipher.blockLength === 1) return padded;
  const count = padded.at(-1) ?? 0;
  if (count === 0 || count > cipher.blockLength || padded.subarray(-count).some((byte) => byte !== count))
    throw wrongPassphrase();
  return padded.subarray(0, -count);
}

/** Only AES is written. */
export function cipherForWriting(given = DEFAULT_CIPHER): Cipher & { oid: string } {
  const name = checkChoice(
    given.toLowerCase(),
    AES.map((cipher) => cipher.name),
    'cipher to encrypt with',
  );
  return AES.reduce((chosen, cipher) => (cipher.name === name ? cipher : chosen));
}

/** Encrypts with AES, and zeroes the key and the plaintext. */
export function encrypt(key: Uint8Array, iv: Uint8Array, plaintext: Uint8Array): Uint8Array {
  const ciphertext = cbc(key, iv).encrypt(plaintext);
  key.fill(0);
  plaintext.fill(0);
  return ciphertext;
}
