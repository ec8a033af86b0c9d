import {
  checkChoice,
  type Derivation,
  encryptDes,
  type ExportOptions,
  KeyslotError,
  type Services,
  tasks,
} from '@keyslot/core';
import { type BaseBlock, Integer, Null, ObjectIdentifier, OctetString, Sequence } from 'asn1js';
import { cipherForWriting, encrypt, THREE_KEY_DES } from './ciphers.js';
import { Budget, deriving, pkcs12Derive, PURPOSE } from './derivation.js';
import { passwordReadings } from './password.js';
import { HMAC_SHA256, PBES2, PBKDF2, SCRYPT } from './pbes2.js';

// OWASP's figure for PBKDF2 with SHA-256.
const DEFAULT_ITERATIONS = 600_000;
// 16 MiB, the most that fits under OpenSSL's limit of 32; p buys the rest of OWASP's cost.
const SCRYPT_COST = { N: 16_384, r: 8, p: 5 };
const SALT_LENGTH = 16;
const SHA1_AND_3DES = '1.2.840.113549.1.12.1.3';

const sequence = (...value: BaseBlock[]) => new Sequence({ value });
const algorithm = (oid: string, parameters: BaseBlock) =>
  sequence(new ObjectIdentifier({ value: oid, strict: true }), parameters);
const octets = (content: Uint8Array) => new OctetString({ valueHex: new Uint8Array(content) });
const integer = (value: number) => new Integer({ value });

export interface Encrypted {
  /** The AlgorithmIdentifier, in DER. */
  readonly scheme: Uint8Array;
  readonly ciphertext: Uint8Array;
}

export function checkIterations({ kdf, iterations }: ExportOptions): void {
  if (iterations !== undefined && (kdf === 'scrypt' || !Number.isSafeInteger(iterations) || iterations < 1))
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      'iterations must be a whole number above 0, and is only for pbkdf2.',
    );
}

function chooseKdf(
  options: ExportOptions,
  common: Pick<Derivation, 'passphrase' | 'salt' | 'length'>,
  { limits }: Services,
): [Derivation, BaseBlock] {
  const salt = octets(common.salt);
  checkIterations(options);
  if (checkChoice(options.kdf, ['pbkdf2', 'scrypt'], 'key derivation') === 'scrypt')
    return [
      { name: 'scrypt', ...common, ...SCRYPT_COST },
      algorithm(SCRYPT, sequence(salt, ...Object.values(SCRYPT_COST).map(integer))),
    ];
  // What is written must be within what this instance reads.
  const count = new Budget(limits).iterations(options.iterations ?? DEFAULT_ITERATIONS);
  return [
    { name: 'pbkdf2', ...common, digest: 'sha256', iterations: count },
    algorithm(PBKDF2, sequence(salt, integer(count), algorithm(HMAC_SHA256, new Null()))),
  ];
}

/** PBES2 (RFC 8018 section 6.2). The plaintext is zeroed. */
export function* encryptModern(
  plaintext: Uint8Array,
  passphrase: Uint8Array,
  options: ExportOptions,
  services: Services,
): tasks.Task<Encrypted> {
  const cipher = cipherForWriting(options.cipher);
  const [job, kdf] = chooseKdf(
    options,
    { passphrase, salt: services.random(SALT_LENGTH), length: cipher.keyLength },
    services,
  );
  const iv = services.random(cipher.blockLength);
  return {
    scheme: new Uint8Array(algorithm(PBES2, sequence(kdf, algorithm(cipher.oid, octets(iv)))).toBER()),
    ciphertext: encrypt(yield* deriving(job, services), iv, plaintext),
  };
}

/** RFC 7292 appendix C. The plaintext is zeroed. */
export function* encryptLegacy(
  plaintext: Uint8Array,
  passphrase: Uint8Array,
  iterations: number,
  { digests, platform, random }: Services,
): tasks.Task<Encrypted> {
  const [{ bmp }] = passwordReadings(passphrase);
  const { name, keyLength, blockLength } = THREE_KEY_DES;
  const cost = { salt: random(blockLength), iterations };
  const key = yield* pkcs12Derive(digests.byName('sha1'), PURPOSE.key, bmp, cost, keyLength);
  const iv = yield* pkcs12Derive(digests.byName('sha1'), PURPOSE.iv, bmp, cost, blockLength);
  const needsLoading = (): never => {
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `This runtime (${platform.name}) has no 3DES. Use exportAllAsync, which can load it.`,
    );
  };
  const ciphertext =
    platform.encrypt?.(name, key, iv, plaintext) ??
    (yield* tasks.either(needsLoading, () =>
      encryptDes([import('node-forge/lib/des.js'), import('node-forge/lib/util.js')], key, iv, plaintext),
    ));
  for (const secret of [key, bmp, plaintext]) secret.fill(0);
  return {
    scheme: new Uint8Array(
      algorithm(SHA1_AND_3DES, sequence(octets(cost.salt), integer(iterations))).toBER(),
    ),
    ciphertext,
  };
}
