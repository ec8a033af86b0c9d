import { bytes, enforceLimit, type Limits, tasks, wire } from '@keyslot/core';
import {
  argon2d,
  argon2dAsync,
  argon2i,
  argon2iAsync,
  argon2id,
  argon2idAsync,
} from '@noble/hashes/argon2.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { Blobs } from './blobs.js';

// The keys that a passphrase gives, and the MAC (the PuTTY manual, appendices C.4 and C.5).

export const FLAVOURS = {
  Argon2d: () => [argon2d, argon2dAsync] as const,
  Argon2i: () => [argon2i, argon2iAsync] as const,
  Argon2id: () => [argon2id, argon2idAsync] as const,
} as const;
// So many passes may be made over the most memory that is allowed.
const MOST_FULL_PASSES = 4;

export interface Argon2 {
  readonly flavour: keyof typeof FLAVOURS;
  /** In KiB. */
  readonly memory: number;
  readonly passes: number;
  readonly lanes: number;
  readonly salt: Uint8Array;
}

export interface Secrets {
  readonly key: Uint8Array;
  readonly iv: Uint8Array;
  readonly mac: (data: Uint8Array) => Uint8Array;
}

export function checkCost({ memory, passes }: Argon2, limits: Limits): void {
  enforceLimit(
    limits,
    'maxKdfMemoryBytes',
    memory * 1024 * Math.max(passes / MOST_FULL_PASSES, 1),
    "Argon2's cost, in bytes,",
  );
}

function version3(derived: Uint8Array): Secrets {
  return {
    key: derived.subarray(0, 32),
    iv: derived.subarray(32, 48),
    mac: (data) => hmac(sha256, derived.subarray(48), data),
  };
}

export const UNENCRYPTED = version3(new Uint8Array());

export function* stretch(
  passphrase: Uint8Array,
  { flavour, memory, passes, lanes, salt }: Argon2,
): tasks.Task<Secrets> {
  const [now, later] = FLAVOURS[flavour]();
  const options = { m: memory, t: passes, p: lanes, dkLen: 80, maxmem: memory * 1024, asyncTick: 4 };
  return version3(
    yield* tasks.either(
      () => now(passphrase, salt, options),
      () => later(passphrase, salt, options),
    ),
  );
}

export function version2(passphrase: Uint8Array): Secrets {
  const hash = (prefix: Uint8Array) => sha1(bytes.concat(prefix, passphrase));
  const macKey = hash(new TextEncoder().encode('putty-private-key-file-mac-key'));
  const key = bytes.concat(hash(wire.uint32(0)), hash(wire.uint32(1))).subarray(0, 32);
  return { key, iv: new Uint8Array(16), mac: (data) => hmac(sha1, macKey, data) };
}

export function macOf(
  { mac }: Secrets,
  { algorithm, publicBlob, privateBlob }: Blobs,
  encryption: string,
  comment: Uint8Array,
): Uint8Array {
  const data = bytes.concat(
    ...[algorithm, encryption, comment, publicBlob].map(wire.string),
    wire.uint32(privateBlob.length),
    privateBlob,
  );
  const tag = mac(data);
  data.fill(0);
  return tag;
}
