import { checkChoice, KeyslotError, quote, type Services } from '@keyslot/core';
import { cbc, ctr, gcm } from '@noble/ciphers/aes.js';
import { bcryptPbkdf } from './bcrypt.js';

export interface Cipher {
  readonly name: string;
  readonly keyLength: number;
  readonly ivLength: number;
  readonly tagLength: number;
  readonly mode: (
    key: Uint8Array,
    iv: Uint8Array,
  ) => Record<'encrypt' | 'decrypt', (data: Uint8Array) => Uint8Array>;
}

export const BLOCK_LENGTH = 16;

const CIPHERS: readonly Cipher[] = [
  ...[128, 192, 256].flatMap((bits) => [
    { name: `aes${bits}-ctr`, keyLength: bits / 8, ivLength: 16, tagLength: 0, mode: ctr },
    {
      name: `aes${bits}-cbc`,
      keyLength: bits / 8,
      ivLength: 16,
      tagLength: 0,
      mode: (key: Uint8Array, iv: Uint8Array) => cbc(key, iv, { disablePadding: true }),
    },
  ]),
  ...[128, 256].map((bits) => ({
    name: `aes${bits}-gcm@openssh.com`,
    keyLength: bits / 8,
    ivLength: 12,
    tagLength: 16,
    mode: gcm,
  })),
];

export function cipherNamed(name: string): Cipher {
  const cipher = CIPHERS.find((known) => known.name === name);
  if (cipher) return cipher;
  const message = `The key is encrypted with ${quote(name)}, which Keyslot does not read. Encrypt it again with: ssh-keygen -p -Z aes256-ctr -f FILE`;
  throw new KeyslotError('UNSUPPORTED_ALGORITHM', message);
}

/** Takes OpenSSL's spelling too, as in `aes-256-gcm`. */
export function cipherForWriting(given = 'aes256-ctr'): Cipher {
  const name = given.toLowerCase().replace('aes-', 'aes').replace(/gcm$/, 'gcm@openssh.com');
  checkChoice(
    name,
    CIPHERS.map((cipher) => cipher.name),
    'cipher for an OpenSSH key',
  );
  return cipherNamed(name);
}

/** Encrypts or decrypts under the key and IV that bcrypt derives. A bad GCM tag throws. */
export function runCipher(
  direction: 'encrypt' | 'decrypt',
  cipher: Cipher,
  kdf: { salt: Uint8Array; rounds: number },
  passphrase: Uint8Array,
  data: Uint8Array,
  { digests }: Services,
): Uint8Array {
  const derived = bcryptPbkdf(digests.byName('sha512'), passphrase, kdf, cipher.keyLength + cipher.ivLength);
  try {
    const keyed = cipher.mode(derived.subarray(0, cipher.keyLength), derived.subarray(cipher.keyLength));
    return keyed[direction](data);
  } finally {
    derived.fill(0);
  }
}
