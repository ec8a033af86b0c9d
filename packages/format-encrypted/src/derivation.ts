import {
  bytes,
  type Derivation,
  type Digest,
  enforceLimit,
  KeyslotError,
  type Limits,
  type Services,
  tasks,
} from '@keyslot/core';
import { hmac } from '@noble/hashes/hmac.js';
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2, pbkdf2Async } from '@noble/hashes/pbkdf2.js';
import { scrypt, scryptAsync } from '@noble/hashes/scrypt.js';
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import type { CHash } from '@noble/hashes/utils.js';

// Below this, a trip through the thread pool costs a good part of the work itself.
const MOST_INLINE_ITERATIONS = 2048;

function hashNamed(name: string): CHash {
  const hashes: Record<string, CHash> = {
    md5,
    sha1,
    sha224,
    sha256,
    sha384,
    sha512,
    'sha512-224': sha512_224,
    'sha512-256': sha512_256,
  };
  const hash = hashes[name];
  if (hash) return hash;
  throw new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    `Deriving a key with ${name} is not supported. Export the file again with SHA-256.`,
  );
}

/** Adds up what a file asks for, before any of it is done. */
export class Budget {
  readonly #limits: Limits;
  #iterations = 0;
  #memory = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  iterations(count: number): number {
    if (count < 1)
      throw new KeyslotError(
        'MALFORMED',
        'The encryption states an iteration count of 0. Get a fresh copy of the file.',
      );
    enforceLimit(
      this.#limits,
      'maxKdfIterations',
      (this.#iterations += count),
      'The number of iterations to derive the key',
    );
    return count;
  }

  /** RFC 7914 section 2. */
  scrypt({ N, r, p }: { N: number; r: number; p: number }): void {
    enforceLimit(
      this.#limits,
      'maxKdfMemoryBytes',
      (this.#memory += 128 * N * r * p),
      "scrypt's cost, in bytes,",
    );
    if (N > 1 && Number.isInteger(Math.log2(N)) && r > 0 && p > 0 && r * p < 2 ** 30) return;
    throw new KeyslotError(
      'MALFORMED',
      'The scrypt parameters are impossible. Get a fresh copy of the file.',
    );
  }
}

function scryptOptions({ N, r, p, length }: Derivation & { name: 'scrypt' }) {
  return { N, r, p, dkLen: length, maxmem: 128 * r * (N + p + 2) };
}

export async function derive(job: Derivation, { platform }: Services): Promise<Uint8Array> {
  const isQuick = job.name === 'pbkdf2' && job.iterations <= MOST_INLINE_ITERATIONS;
  // Many of them in a row would add up to a stall.
  if (isQuick) await tasks.pause();
  const derived = (isQuick ? platform.deriveSync?.(job) : undefined) ?? (await platform.derive?.(job));
  if (derived) return derived;
  if (job.name === 'scrypt') return scryptAsync(job.passphrase, job.salt, scryptOptions(job));
  return pbkdf2Async(hashNamed(job.digest), job.passphrase, job.salt, {
    c: job.iterations,
    dkLen: job.length,
  });
}

export function deriving(job: Derivation, services: Services): tasks.Task<Uint8Array> {
  return tasks.either(
    () => deriveSync(job, services),
    () => derive(job, services),
  );
}

function deriveSync(job: Derivation, { platform }: Services): Uint8Array {
  const derived = platform.deriveSync?.(job);
  if (derived) return derived;
  if (job.name === 'scrypt') return scrypt(job.passphrase, job.salt, scryptOptions(job));
  return pbkdf2(hashNamed(job.digest), job.passphrase, job.salt, { c: job.iterations, dkLen: job.length });
}

export function hmacOf(digest: string, key: Uint8Array, data: Uint8Array): Uint8Array {
  return hmac(hashNamed(digest), key, data);
}

/** PBKDF1 (RFC 8018 section 5.1), which is also the core of the PKCS#12 derivation. */
export function hashRepeatedly(digest: Digest, seed: Uint8Array, iterations: number): tasks.Task<Uint8Array> {
  return tasks.repeat(iterations, seed, (value) => digest.hash(value));
}

/** What the PKCS#12 derivation is asked to make. */
export const PURPOSE = { key: 1, iv: 2, mac: 3 } as const;

/** RFC 7292 appendix B.2. */
export function* pkcs12Derive(
  digest: Digest,
  purpose: number,
  password: Uint8Array,
  { salt, iterations }: { salt: Uint8Array; iterations: number },
  length: number,
): tasks.Task<Uint8Array> {
  const { blockLen } = hashNamed(digest.name);
  const repeated = (source: Uint8Array) =>
    Uint8Array.from(
      { length: Math.ceil(source.length / blockLen) * blockLen },
      (_, i) => source[i % source.length] ?? 0,
    );
  const state = bytes.concat(new Uint8Array(blockLen).fill(purpose), repeated(salt), repeated(password));
  const output = new Uint8Array(length);
  for (let filled = 0; filled < length; filled += digest.size) {
    const block = yield* hashRepeatedly(digest, state, iterations);
    output.set(block.subarray(0, length - filled), filled);
    const addend = bytes.toBigInt(repeated(block)) + 1n;
    for (let at = blockLen; at < state.length; at += blockLen) {
      state.set(
        bytes.fromBigInt(
          BigInt.asUintN(blockLen * 8, bytes.toBigInt(state.subarray(at, at + blockLen)) + addend),
          blockLen,
        ),
        at,
      );
    }
  }
  state.fill(0);
  return output;
}
