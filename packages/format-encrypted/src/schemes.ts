import { type AlgorithmIdentifier, bytes, type Services, Tag, tasks } from '@keyslot/core';
import {
  checkCiphertext,
  type Cipher,
  decrypt,
  DES,
  rc2,
  rc4,
  refuseOid,
  THREE_KEY_DES,
  TWO_KEY_DES,
} from './ciphers.js';
import { type Budget, derive, hashRepeatedly, pkcs12Derive, PURPOSE } from './derivation.js';
import type { Password } from './password.js';
import { parametersOf, PBES2, readPbes2 } from './pbes2.js';

/** Decrypts one piece of data, whose scheme is already known to be supported and affordable. */
export type Decryptor = (password: Password) => Promise<Uint8Array>;

// RFC 8018 appendix A.3.
const PBES1: Readonly<Record<string, [digest: string, cipher: Cipher]>> = {
  '1.2.840.113549.1.5.3': ['md5', DES],
  '1.2.840.113549.1.5.6': ['md5', rc2(64)],
  '1.2.840.113549.1.5.10': ['sha1', DES],
  '1.2.840.113549.1.5.11': ['sha1', rc2(64)],
};

// RFC 7292 appendix C.
const PKCS12_PBE: Readonly<Record<string, Cipher>> = {
  '1.2.840.113549.1.12.1.1': rc4(128),
  '1.2.840.113549.1.12.1.2': rc4(40),
  '1.2.840.113549.1.12.1.3': THREE_KEY_DES,
  '1.2.840.113549.1.12.1.4': TWO_KEY_DES,
  '1.2.840.113549.1.12.1.5': rc2(128),
  '1.2.840.113549.1.12.1.6': rc2(40),
};

/** Only these schemes take a passphrase as text, which writers have encoded in more than one way. */
export function takesBmpPassword({ oid }: AlgorithmIdentifier): boolean {
  return oid in PKCS12_PBE;
}

export function decryptorFor(
  algorithm: AlgorithmIdentifier,
  data: Uint8Array,
  budget: Budget,
  services: Services,
): Decryptor {
  if (algorithm.oid === PBES2) {
    const { kdf, cipher, iv } = readPbes2(algorithm, budget, services);
    checkCiphertext(cipher, iv, data);
    return async (password) =>
      decrypt(cipher, await derive(kdf.job(password.bytes, cipher.keyLength), services), iv, data);
  }
  const [digestName, cipher] = PBES1[algorithm.oid] ?? ['sha1', PKCS12_PBE[algorithm.oid]];
  if (!cipher) throw refuseOid(algorithm.oid);
  const digest = services.digests.byName(digestName);
  const fields = parametersOf(algorithm, services);
  const cost = {
    salt: fields.content(Tag.octetString),
    iterations: budget.iterations(fields.smallInteger()),
  };
  checkCiphertext(cipher, undefined, data);
  if (takesBmpPassword(algorithm)) {
    return async ({ bmp }) =>
      decrypt(
        cipher,
        await tasks.run(pkcs12Derive(digest, PURPOSE.key, bmp, cost, cipher.keyLength)),
        await tasks.run(pkcs12Derive(digest, PURPOSE.iv, bmp, cost, cipher.blockLength)),
        data,
      );
  }
  return async (password) => {
    const derived = await tasks.run(
      hashRepeatedly(digest, bytes.concat(password.bytes, cost.salt), cost.iterations),
    );
    return decrypt(cipher, derived.subarray(0, 8), derived.subarray(8, 16), data);
  };
}
