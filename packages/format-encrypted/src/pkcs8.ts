import {
  type AlgorithmIdentifier,
  checkChoice,
  decodeBer,
  type Derivation,
  DerReader,
  encodePem,
  type ExportOptions,
  type Format,
  KeyslotError,
  passphraseBytes,
  type Services,
  Tag,
  type WriteContext,
} from '@keyslot/core';
import { type BaseBlock, Integer, Null, ObjectIdentifier, OctetString, Sequence } from 'asn1js';
import { cipherForWriting, encrypt } from './ciphers.js';
import { hasTraditionalForm } from './dek-info.js';
import { Budget, deriveSync } from './derivation.js';
import { passwordReadings } from './password.js';
import { HMAC_SHA256, PBES2, PBKDF2, SCRYPT } from './pbes2.js';
import { assertPrivateKey } from './plaintext.js';
import { type Decryptor, decryptorFor, takesBmpPassword } from './schemes.js';

const LABEL = 'ENCRYPTED PRIVATE KEY';
// OWASP's figure for PBKDF2 with SHA-256.
const DEFAULT_ITERATIONS = 600_000;
// 16 MiB, the most that fits under OpenSSL's limit of 32; p buys the rest of OWASP's cost.
const SCRYPT_COST = { N: 16_384, r: 8, p: 5 };
const SALT_LENGTH = 16;

const sequence = (...value: BaseBlock[]) => new Sequence({ value });
const algorithm = (oid: string, parameters: BaseBlock) =>
  sequence(new ObjectIdentifier({ value: oid, strict: true }), parameters);
const octets = (content: Uint8Array) => new OctetString({ valueHex: new Uint8Array(content) });
const integer = (value: number) => new Integer({ value });

interface EncryptedKey {
  readonly scheme: AlgorithmIdentifier;
  readonly decrypt: Decryptor;
}

// EncryptedPrivateKeyInfo ::= SEQUENCE { encryptionAlgorithm AlgorithmIdentifier, encryptedData OCTET STRING }
// RFC 5958 section 3
export function readEncryptedKey(encoded: Uint8Array, budget: Budget, services: Services): EncryptedKey {
  const [scheme, data] = decodeBer(encoded, services.limits, (der) => {
    const fields = DerReader.sequence(der, 'encrypted private key', services.limits);
    const read = [fields.algorithm(), fields.content(Tag.octetString)] as const;
    fields.end();
    return read;
  });
  const decrypt = decryptorFor(scheme, data, budget, services);
  return { scheme, decrypt: async (password) => assertPrivateKey(await decrypt(password), services.limits) };
}

function chooseKdf(
  { kdf, iterations }: ExportOptions,
  common: Pick<Derivation, 'passphrase' | 'salt' | 'length'>,
  { limits }: Services,
): [Derivation, BaseBlock] {
  const salt = octets(common.salt);
  const isScrypt = checkChoice(kdf, ['pbkdf2', 'scrypt'], 'key derivation') === 'scrypt';
  if (iterations !== undefined && (isScrypt || !Number.isSafeInteger(iterations) || iterations < 1)) {
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      'iterations must be a whole number above 0, and is only for pbkdf2.',
    );
  }
  if (isScrypt)
    return [
      { name: 'scrypt', ...common, ...SCRYPT_COST },
      algorithm(SCRYPT, sequence(salt, ...Object.values(SCRYPT_COST).map(integer))),
    ];
  // What is written must be within what this instance reads.
  const count = new Budget(limits).iterations(iterations ?? DEFAULT_ITERATIONS);
  return [
    { name: 'pbkdf2', ...common, digest: 'sha256', iterations: count },
    algorithm(PBKDF2, sequence(salt, integer(count), algorithm(HMAC_SHA256, new Null()))),
  ];
}

/** A lone key has no MAC to choose the reading of its passphrase, so each is tried. */
async function decryptKey({ scheme, decrypt }: EncryptedKey, passphrase: Uint8Array): Promise<Uint8Array> {
  const [standard, other] = passwordReadings(passphrase);
  return decrypt(standard).catch((error: unknown) => {
    if (other && takesBmpPassword(scheme)) return decrypt(other);
    throw error;
  });
}

function encryptKey(passphrase: Uint8Array, options: ExportOptions, context: WriteContext): Uint8Array {
  const { services } = context;
  const cipher = cipherForWriting(options.cipher);
  const plaintext = context.plaintext();
  const [job, kdf] = chooseKdf(
    options,
    { passphrase, salt: services.random(SALT_LENGTH), length: cipher.keyLength },
    services,
  );
  const iv = services.random(cipher.blockLength);
  const ciphertext = encrypt(deriveSync(job, services), iv, plaintext);
  return new Uint8Array(
    sequence(algorithm(PBES2, sequence(kdf, algorithm(cipher.oid, octets(iv)))), octets(ciphertext)).toBER(),
  );
}

export const encryptedPkcs8: Format = {
  name: 'PKCS#8',
  encrypts: true,
  read(block, context) {
    if (block.kind !== 'binary' || block.shape !== 'encrypted') return undefined;
    context.expectLabel(block, LABEL);
    const encrypted = readEncryptedKey(block.bytes, new Budget(context.services.limits), context.services);
    const open = async (passphrase: Uint8Array) =>
      context.read({ kind: 'binary', bytes: await decryptKey(encrypted, passphrase) });
    return [context.locked(this.name, { open })];
  },
  write(key, options, context) {
    const { format = 'pem', passphrase } = options;
    if (
      passphrase === undefined ||
      (format !== 'pem' && format !== 'der') ||
      hasTraditionalForm(key, options)
    )
      return undefined;
    const der = encryptKey(passphraseBytes(passphrase), options, context);
    return format === 'der' ? der : encodePem(LABEL, der);
  },
};
