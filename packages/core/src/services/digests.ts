import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import { sha3_224, sha3_256, sha3_384, sha3_512 } from '@noble/hashes/sha3.js';
import { assertOid } from '../der/oid.js';
import { KeyslotError, quote } from '../errors.js';
import type { Hasher } from '../platform/platform.js';
import { suggest } from '../settings/suggest.js';
import { defineToken, type Injector } from './injector.js';

/** A hash function and what X.509 needs to know of it. */
export interface Digest {
  /** As `node:crypto` spells it: `sha256`, `sha512-224`, `sha3-256`. */
  readonly name: string;
  readonly oid: string;
  /** Output length in bytes. */
  readonly size: number;
  /** Strength against collisions. */
  readonly securityBits: number;
  hash(data: Uint8Array): Uint8Array;
  /** For hashing a stream. Without it, the stream is gathered. */
  create?(): Hasher;
}

/** The digests that signatures may use. Both look-ups throw `UNSUPPORTED_ALGORITHM` for an unknown one. */
export interface Digests {
  /** Takes any common spelling: `sha256`, `SHA-256`, `SHA2-256`. */
  byName(name: string): Digest;
  byOid(oid: string): Digest;
}

type Hash = ((data: Uint8Array) => Uint8Array) & { create(): Hasher };

const NIST = '2.16.840.1.101.3.4.2';

function digest(name: string, oid: string, bits: number, hash: Hash, securityBits = bits / 2): Digest {
  return Object.freeze({
    name,
    oid,
    size: bits / 8,
    securityBits,
    hash: (data: Uint8Array) => hash(data),
    create: () => hash.create(),
  });
}

const KNOWN = [
  // MD5 and SHA-1 are rated by the cost of their published collisions, as OpenSSL rates them.
  digest('md5', '1.2.840.113549.2.5', 128, md5, 39),
  digest('sha1', '1.3.14.3.2.26', 160, sha1, 63),

  digest('sha224', `${NIST}.4`, 224, sha224),
  digest('sha256', `${NIST}.1`, 256, sha256),
  digest('sha384', `${NIST}.2`, 384, sha384),
  digest('sha512', `${NIST}.3`, 512, sha512),
  digest('sha512-224', `${NIST}.5`, 224, sha512_224),
  digest('sha512-256', `${NIST}.6`, 256, sha512_256),
  digest('sha3-224', `${NIST}.7`, 224, sha3_224),
  digest('sha3-256', `${NIST}.8`, 256, sha3_256),
  digest('sha3-384', `${NIST}.9`, 384, sha3_384),
  digest('sha3-512', `${NIST}.10`, 512, sha3_512),
];
const BY_NAME = new Map(KNOWN.map((known) => [known.name, known]));

export const DIGEST_NAMES = [...BY_NAME.keys()];

export function normalizeDigestName(name: string): string {
  if (BY_NAME.has(name) || name === 'md2' || name === 'md4') return name;
  return name
    .toLowerCase()
    .replace(/[/_]/g, '-')
    .replace(/^(sha2-|sha-)/, 'sha')
    .replace(/^(md|ripemd)-/, '$1');
}

export const ADDED_DIGESTS = defineToken<Digest>('digests.added');

export function assertNewDigest(added: Digest, earlier: readonly Digest[]): void {
  const { name, oid, size, securityBits } = added as Partial<Digest>;
  if (typeof name !== 'string' || !size || securityBits === undefined || typeof added.hash !== 'function')
    throw new KeyslotError('INVALID_ARGUMENT', 'A digest needs a name, oid, size, securityBits and hash.');
  assertOid(String(oid));
  if (
    ![...KNOWN, ...earlier].some(
      (known) => known.oid === oid || normalizeDigestName(known.name) === normalizeDigestName(name),
    )
  )
    return;
  throw new KeyslotError(
    'DUPLICATE_METHOD',
    `There is already a digest with the name or OID of ${quote(name)}. Load only one.`,
  );
}

/** Core's own digests, and those that packs have added. */
export function defaultDigests(injector: Injector): Digests {
  const all = () => [...KNOWN, ...injector.all(ADDED_DIGESTS)];
  return Object.freeze<Digests>({
    byName(name) {
      const wanted = normalizeDigestName(name);
      const found = BY_NAME.get(wanted) ?? all().find((known) => normalizeDigestName(known.name) === wanted);
      if (found) return found;
      const hint = suggest(
        name,
        all().map((known) => known.name),
      );
      throw new KeyslotError('UNSUPPORTED_ALGORITHM', `The digest ${quote(name)} is not supported. ${hint}`);
    },
    byOid(oid) {
      const found = all().find((known) => known.oid === oid);
      if (found) return found;
      throw new KeyslotError('UNSUPPORTED_ALGORITHM', `The digest with OID ${oid} is not supported.`, {
        oid,
      });
    },
  });
}
