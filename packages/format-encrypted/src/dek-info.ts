import {
  bytes,
  encodePem,
  type ExportOptions,
  type Format,
  type Key,
  KeyslotError,
  passphraseBytes,
  quote,
  type Services,
  Slots,
} from '@keyslot/core';
import { checkCiphertext, cipherForWriting, CIPHERS, decrypt, encrypt, refuse } from './ciphers.js';
import { assertPrivateKey } from './plaintext.js';

const SALT_LENGTH = 8;

/** OpenSSL's EVP_BytesToKey with MD5 and one round, salted with the start of the IV. */
function deriveKey(
  passphrase: Uint8Array,
  iv: Uint8Array,
  length: number,
  { digests }: Services,
): Uint8Array {
  const md5 = digests.byName('md5');
  const first = md5.hash(bytes.concat(passphrase, iv.subarray(0, SALT_LENGTH)));
  return bytes
    .concat(first, md5.hash(bytes.concat(first, passphrase, iv.subarray(0, SALT_LENGTH))))
    .subarray(0, length);
}

/** Whether the options ask for the algorithm's own form, and it has one. */
export function hasTraditionalForm({ method }: Key, { type = 'pkcs8' }: ExportOptions): boolean {
  return type !== 'pkcs8' && method.get(Slots.oldPrivEncode) !== undefined;
}

/** OpenSSL's use of RFC 1421's headers. Its derivation is weak, so it is written only on request. */
export const dekInfo: Format = {
  name: 'DEK-Info',
  encrypts: true,
  read(block, context) {
    const header = block.kind === 'binary' ? block.headers?.get('dek-info') : undefined;
    if (block.kind !== 'binary' || header === undefined) return undefined;
    const [name = '', ivDigits = ''] = header.split(',');
    const cipher = CIPHERS.find((known) => known.name === name.toLowerCase());
    if (!cipher) throw refuse(quote(name));
    const iv = /^([\da-f]{2}){1,32}$/i.test(ivDigits) ? bytes.fromHex(ivDigits) : new Uint8Array();
    checkCiphertext(cipher, iv, block.bytes);
    const open = async (passphrase: Uint8Array) => {
      const plaintext = await decrypt(
        cipher,
        deriveKey(passphrase, iv, cipher.keyLength, context.services),
        iv,
        block.bytes,
      );
      return context.read({
        kind: 'binary',
        label: block.label,
        line: block.line,
        bytes: assertPrivateKey(plaintext, context.services.limits),
      });
    };
    return [context.locked(this.name, { open })];
  },
  write(key, options, context) {
    const { services } = context;
    const { format = 'pem', passphrase } = options;
    if (
      passphrase === undefined ||
      (format !== 'pem' && format !== 'der') ||
      !hasTraditionalForm(key, options)
    )
      return undefined;
    if (format === 'der' || (options.kdf ?? options.iterations) !== undefined) {
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        'A traditional key is encrypted only as PEM, with a fixed derivation. Use the type pkcs8.',
      );
    }
    const cipher = cipherForWriting(options.cipher);
    const plaintext = context.plaintext();
    const iv = services.random(cipher.blockLength);
    const ciphertext = encrypt(
      deriveKey(passphraseBytes(passphrase), iv, cipher.keyLength, services),
      iv,
      plaintext,
    );
    const headers = {
      'Proc-Type': '4,ENCRYPTED',
      'DEK-Info': `${cipher.name},${bytes.toHex(iv)}`.toUpperCase(),
    };
    return encodePem(`${key.algorithm} PRIVATE KEY`, ciphertext, headers);
  },
};
