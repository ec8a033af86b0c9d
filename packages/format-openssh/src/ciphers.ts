import {
  bytes,
  checkChoice,
  decryptDes,
  KeyslotError,
  quote,
  type Services,
  tasks,
  wrongPassphrase,
} from '@keyslot/core';
import { poly1305 } from '@noble/ciphers/_poly1305.js';
import { cbc, ctr, gcm } from '@noble/ciphers/aes.js';
import { chacha20orig } from '@noble/ciphers/chacha.js';
import { bcryptPbkdf } from './bcrypt.js';

export interface Cipher {
  readonly name: string;
  readonly keyLength: number;
  readonly ivLength: number;
  readonly blockLength: number;
  readonly tagLength: number;
  /** 3DES has none, since it is only read. */
  readonly mode?: (
    key: Uint8Array,
    iv: Uint8Array,
  ) => Record<'encrypt' | 'decrypt', (data: Uint8Array) => Uint8Array>;
}

const TAG_LENGTH = 16;

/** OpenSSH's PROTOCOL.chacha20poly1305, for packet number 0. The key's second half is for lengths, which a file lacks. */
function chachaPoly(keys: Uint8Array) {
  const stream = (data: Uint8Array, counter: number) =>
    chacha20orig(keys.subarray(0, 32), new Uint8Array(8), data, undefined, counter);
  const tagOf = (ciphertext: Uint8Array) => poly1305(ciphertext, stream(new Uint8Array(32), 0));
  return {
    encrypt(data: Uint8Array) {
      const ciphertext = stream(data, 1);
      return bytes.concat(ciphertext, tagOf(ciphertext));
    },
    decrypt(data: Uint8Array) {
      const ciphertext = data.subarray(0, -TAG_LENGTH);
      if (!bytes.equal(tagOf(ciphertext), data.subarray(-TAG_LENGTH))) throw wrongPassphrase();
      return stream(ciphertext, 1);
    },
  };
}

const aes = (bits: number, name: string) => ({
  name: `aes${bits}-${name}`,
  keyLength: bits / 8,
  ivLength: 16,
  blockLength: 16,
  tagLength: 0,
});

const CIPHERS: readonly Cipher[] = [
  ...[128, 192, 256].flatMap((bits) => [
    { ...aes(bits, 'ctr'), mode: (key: Uint8Array, iv: Uint8Array) => ctr(key, iv) },
    {
      ...aes(bits, 'cbc'),
      mode: (key: Uint8Array, iv: Uint8Array) => cbc(key, iv, { disablePadding: true }),
    },
  ]),
  ...[128, 256].map((bits) => ({
    ...aes(bits, 'gcm@openssh.com'),
    ivLength: 12,
    tagLength: TAG_LENGTH,
    mode: (key: Uint8Array, iv: Uint8Array) => gcm(key, iv),
  })),
  {
    name: 'chacha20-poly1305@openssh.com',
    keyLength: 64,
    ivLength: 0,
    blockLength: 8,
    tagLength: TAG_LENGTH,
    mode: chachaPoly,
  },
  { name: '3des-cbc', keyLength: 24, ivLength: 8, blockLength: 8, tagLength: 0 },
];

export function cipherNamed(name: string): Cipher {
  const cipher = CIPHERS.find((known) => known.name === name);
  if (cipher) return cipher;
  const message = `The key is encrypted with ${quote(name)}, which Keyslot does not read. Encrypt it again with: ssh-keygen -p -Z aes256-ctr -f FILE`;
  throw new KeyslotError('UNSUPPORTED_ALGORITHM', message);
}

/** Takes OpenSSL's spelling too, as in `aes-256-gcm`. */
export function cipherForWriting(given = 'aes256-ctr'): Required<Cipher> {
  const name = given
    .toLowerCase()
    .replace('aes-', 'aes')
    .replace(/(gcm|poly1305)$/, '$1@openssh.com');
  checkChoice(
    name,
    CIPHERS.flatMap((cipher) => (cipher.mode ? cipher.name : [])),
    'cipher for an OpenSSH key',
  );
  return cipherNamed(name) as Required<Cipher>;
}

interface Kdf {
  readonly salt: Uint8Array;
  readonly rounds: number;
}

function* derive(
  { keyLength, ivLength }: Cipher,
  kdf: Kdf,
  passphrase: Uint8Array,
  { digests }: Services,
): tasks.Task<[key: Uint8Array, iv: Uint8Array]> {
  const derived = yield* bcryptPbkdf(digests.byName('sha512'), passphrase, kdf, keyLength + ivLength);
  return [derived.subarray(0, keyLength), derived.subarray(keyLength)];
}

export async function decrypt(
  cipher: Cipher,
  kdf: Kdf,
  passphrase: Uint8Array,
  data: Uint8Array,
  services: Services,
): Promise<Uint8Array> {
  const [key, iv] = await tasks.run(derive(cipher, kdf, passphrase, services));
  if (!cipher.mode)
    return decryptDes(
      [import('node-forge/lib/des.js'), import('node-forge/lib/util.js')],
      key,
      iv,
      data,
    ).finally(() => key.fill(0));
  try {
    return cipher.mode(key, iv).decrypt(data);
  } catch {
    // Only a bad tag throws.
    throw wrongPassphrase();
  } finally {
    key.fill(0);
  }
}

export function* encrypt(
  cipher: Required<Cipher>,
  kdf: Kdf,
  passphrase: Uint8Array,
  data: Uint8Array,
  services: Services,
): tasks.Task<Uint8Array> {
  const [key, iv] = yield* derive(cipher, kdf, passphrase, services);
  const ciphertext = cipher.mode(key, iv).encrypt(data);
  key.fill(0);
  return ciphertext;
}
