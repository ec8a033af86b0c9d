import { type AlgorithmIdentifier, type Derivation, DerReader, type Services, Tag } from '@keyslot/core';
import { type Cipher, CIPHERS, rc2, RC2_OID, refuse, refuseOid } from './ciphers.js';
import type { Budget } from './derivation.js';

export const PBES2 = '1.2.840.113549.1.5.13';
export const PBKDF2 = '1.2.840.113549.1.5.12';
export const SCRYPT = '1.3.6.1.4.1.11591.4.11';
export const HMAC_SHA256 = '1.2.840.113549.2.9';

// RFC 8018 appendix B.1.
const HMAC_DIGESTS = new Map(
  ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha512-224', 'sha512-256'].map((name, i) => [
    `1.2.840.113549.2.${i + 6}`,
    name,
  ]),
);
// RFC 8018 appendix B.2.3: how RC2's effective key bits are written.
const RC2_BITS: Readonly<Record<number, number>> = { 160: 40, 120: 64, 58: 128 };
const MOST_KEY_BYTES = 128;

/** A key derivation as a file states it. */
export interface Kdf {
  readonly keyLength: number | undefined;
  job(passphrase: Uint8Array, length: number): Derivation;
}

export function parametersOf({ parameters }: AlgorithmIdentifier, { limits }: Services): DerReader {
  return DerReader.sequence(parameters ?? new Uint8Array(), 'description of the encryption', limits);
}

export function hmacDigest({ oid }: AlgorithmIdentifier): string {
  const digest = HMAC_DIGESTS.get(oid);
  if (digest === undefined) throw refuseOid(oid);
  return digest;
}

function readKeyLength(fields: DerReader): number | undefined {
  const length = fields.peek() === Tag.integer ? fields.smallInteger() : undefined;
  return length === 0 || (length ?? 0) > MOST_KEY_BYTES
    ? fields.fail('the key length is impossible')
    : length;
}

// PBKDF2-params ::= SEQUENCE { salt, iterationCount, keyLength OPTIONAL, prf DEFAULT hmacWithSHA1 }  RFC 8018 appendix A.2
// scrypt-params ::= SEQUENCE { salt, cost, blockSize, parallelization, keyLength OPTIONAL }          RFC 7914 section 7
export function readKdf(algorithm: AlgorithmIdentifier, budget: Budget, services: Services): Kdf {
  if (algorithm.oid !== PBKDF2 && algorithm.oid !== SCRYPT) throw refuseOid(algorithm.oid);
  const fields = parametersOf(algorithm, services);
  const salt = fields.content(Tag.octetString);
  if (algorithm.oid === SCRYPT) {
    const cost = { N: fields.smallInteger(), r: fields.smallInteger(), p: fields.smallInteger() };
    budget.scrypt(cost);
    return {
      keyLength: readKeyLength(fields),
      job: (passphrase, length) => ({ name: 'scrypt', passphrase, salt, length, ...cost }),
    };
  }
  const iterations = budget.iterations(fields.smallInteger());
  const keyLength = readKeyLength(fields);
  const digest = fields.peek() === undefined ? 'sha1' : hmacDigest(fields.algorithm());
  return {
    keyLength,
    job: (passphrase, length) => ({ name: 'pbkdf2', passphrase, salt, length, digest, iterations }),
  };
}

function readCipher(fields: DerReader, keyLength: number | undefined): { cipher: Cipher; iv: Uint8Array } {
  const oid = fields.oid();
  if (oid === RC2_OID) {
    const parameters = fields.enter();
    const version = parameters.peek() === Tag.integer ? parameters.smallInteger() : undefined;
    const bits = version === undefined ? 32 : version >= 256 && version <= 1024 ? version : RC2_BITS[version];
    if (bits === undefined) throw refuse('RC2 of an unusual strength', oid);
    return { cipher: rc2(bits, keyLength ?? Math.ceil(bits / 8)), iv: parameters.content(Tag.octetString) };
  }
  const cipher = CIPHERS.find((known) => known.oid === oid);
  if (!cipher) throw refuseOid(oid);
  if ((keyLength ?? cipher.keyLength) !== cipher.keyLength)
    fields.fail(`the key length does not fit ${cipher.name}`);
  return { cipher, iv: fields.content(Tag.octetString) };
}

// PBES2-params ::= SEQUENCE { keyDerivationFunc AlgorithmIdentifier, encryptionScheme AlgorithmIdentifier }
// RFC 8018 appendix A.4
export function readPbes2(
  algorithm: AlgorithmIdentifier,
  budget: Budget,
  services: Services,
): { kdf: Kdf; cipher: Cipher; iv: Uint8Array } {
  const fields = parametersOf(algorithm, services);
  const kdf = readKdf(fields.algorithm(), budget, services);
  return { kdf, ...readCipher(fields.enter(), kdf.keyLength) };
}
