import {
  type AlgorithmIdentifier,
  decodeBer,
  der,
  DerReader,
  encodePem,
  type Format,
  tasks,
  passphraseBytes,
  type Services,
  Tag,
} from '@keyslot/core';
import { hasTraditionalForm } from './dek-info.js';
import { Budget } from './derivation.js';
import { encryptModern } from './encrypting.js';
import { passwordReadings } from './password.js';
import { assertPrivateKey } from './plaintext.js';
import { type Decryptor, decryptorFor, takesBmpPassword } from './schemes.js';

const LABEL = 'ENCRYPTED PRIVATE KEY';

interface EncryptedKey {
  readonly scheme: AlgorithmIdentifier;
  readonly decrypt: Decryptor;
}

// EncryptedPrivateKeyInfo ::= SEQUENCE { encryptionAlgorithm AlgorithmIdentifier, encryptedData OCTET STRING }
// RFC 5958 section 3
export function readEncryptedKey(encoded: Uint8Array, budget: Budget, services: Services): EncryptedKey {
  const [scheme, data] = decodeBer(encoded, services.limits, (strict) => {
    const fields = DerReader.sequence(strict, 'encrypted private key', services.limits);
    const read = [fields.algorithm(), fields.content(Tag.octetString)] as const;
    fields.end();
    return read;
  });
  const decrypt = decryptorFor(scheme, data, budget, services);
  return { scheme, decrypt: async (password) => assertPrivateKey(await decrypt(password), services.limits) };
}

/** A lone key has no MAC to choose the reading of its passphrase, so each is tried. */
async function decryptKey({ scheme, decrypt }: EncryptedKey, passphrase: Uint8Array): Promise<Uint8Array> {
  const [standard, other] = passwordReadings(passphrase);
  return decrypt(standard).catch((error: unknown) => {
    if (other && takesBmpPassword(scheme)) return decrypt(other);
    throw error;
  });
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
  write: tasks.pausable(function* (key, options, context) {
    const { format = 'pem', passphrase } = options;
    if (
      passphrase === undefined ||
      (format !== 'pem' && format !== 'der') ||
      hasTraditionalForm(key, options)
    )
      return undefined;
    const { scheme, ciphertext } = yield* encryptModern(
      context.plaintext(),
      passphraseBytes(passphrase),
      options,
      context.services,
    );
    const encoded = der.encode(der.sequence(scheme, der.octetString(ciphertext)));
    return format === 'der' ? encoded : encodePem(LABEL, encoded);
  }),
};
