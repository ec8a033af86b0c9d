import { bytes, type Digest, type tasks } from '@keyslot/core';

// OpenBSD's bcrypt_pbkdf. The one npm package that has it crashes ESM bundles, and cannot pause.

const SUBKEYS = 18;
const STATE_WORDS = SUBKEYS + 4 * 256;
const HASH_LENGTH = 32;
const COST = 64;
const PLAINTEXT = 'OxychromaticBlowfishSwatDynamite';

let initialState: Int32Array | undefined;

function toWords(data: Uint8Array): Int32Array {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  return Int32Array.from({ length: data.length / 4 }, (_, i) => view.getInt32(4 * i));
}

/** Terms `from` to `to` of arctan(1/x), by binary splitting: the sum is `top / (odd * power)` times the term before. */
function arctanTerms(x: bigint, from: number, to: number): { top: bigint; odd: bigint; power: bigint } {
  if (to - from === 1) return { top: 1n, odd: BigInt(2 * from + 1), power: from === 0 ? x : -x * x };
  const middle = (from + to) >> 1;
  const [a, b] = [arctanTerms(x, from, middle), arctanTerms(x, middle, to)];
  return { top: a.top * b.odd * b.power + a.odd * b.top, odd: a.odd * b.odd, power: a.power * b.power };
}

/** Blowfish starts from the fraction of π. Machin's formula gives it sooner than a table would load. */
function* fractionOfPi(): tasks.Task<Int32Array> {
  const [bits, guard] = [32 * STATE_WORDS, 64];
  const arctan = (x: number) => {
    const { top, odd, power } = arctanTerms(BigInt(x), 0, Math.ceil((bits + guard) / Math.log2(x * x)) + 1);
    return (top << BigInt(bits + guard)) / (odd * power);
  };
  yield;
  const first = arctan(5);
  yield;
  const pi = (16n * first - 4n * arctan(239)) >> BigInt(guard);
  return toWords(bytes.fromBigInt(BigInt.asUintN(bits, pi), bits / 8));
}

function feistel(state: Int32Array, half: number): number {
  const sum = (state[SUBKEYS + (half >>> 24)] ?? 0) + (state[SUBKEYS + 256 + ((half >>> 16) & 255)] ?? 0);
  return (
    ((sum ^ (state[SUBKEYS + 512 + ((half >>> 8) & 255)] ?? 0)) +
      (state[SUBKEYS + 768 + (half & 255)] ?? 0)) |
    0
  );
}

/** Encrypts two words into `target`, at `at`. */
function encrypt(state: Int32Array, first: number, second: number, target: Int32Array, at: number): void {
  let left = first ^ (state[0] ?? 0);
  let right = second;
  for (let round = 1; round < SUBKEYS - 1; round += 2) {
    right ^= feistel(state, left) ^ (state[round] ?? 0);
    left ^= feistel(state, right) ^ (state[round + 1] ?? 0);
  }
  target[at] = right ^ (state[SUBKEYS - 1] ?? 0);
  target[at + 1] = left;
}

/** Blowfish's key schedule, with bcrypt's salt. Key and salt are 16 words each. */
function expand(state: Int32Array, key: Int32Array, salt: Int32Array): void {
  for (let i = 0; i < SUBKEYS; i++) state[i] = (state[i] ?? 0) ^ (key[i & 15] ?? 0);
  encrypt(state, salt[0] ?? 0, salt[1] ?? 0, state, 0);
  for (let at = 2; at < STATE_WORDS; at += 2)
    encrypt(
      state,
      (state[at - 2] ?? 0) ^ (salt[at & 15] ?? 0),
      (state[at - 1] ?? 0) ^ (salt[(at + 1) & 15] ?? 0),
      state,
      at,
    );
}

function* bcryptHash(key: Int32Array, salt: Int32Array): tasks.Task<Uint8Array> {
  const state = (initialState ??= yield* fractionOfPi()).slice();
  const noSalt = new Int32Array(16);
  expand(state, key, salt);
  for (let i = 0; i < COST; i++) {
    yield;
    expand(state, salt, noSalt);
    expand(state, key, noSalt);
  }
  const text = toWords(Uint8Array.from(PLAINTEXT, (letter) => letter.charCodeAt(0)));
  for (let i = 0; i < COST; i++)
    for (let at = 0; at < text.length; at += 2) encrypt(state, text[at] ?? 0, text[at + 1] ?? 0, text, at);
  state.fill(0);
  return Uint8Array.from({ length: HASH_LENGTH }, (_, i) => (text[i >> 2] ?? 0) >>> (8 * (i & 3)));
}

export function* bcryptPbkdf(
  sha512: Digest,
  passphrase: Uint8Array,
  { salt, rounds }: { salt: Uint8Array; rounds: number },
  length: number,
): tasks.Task<Uint8Array> {
  const key = toWords(sha512.hash(passphrase));
  const derived = new Uint8Array(length);
  const blocks = Math.ceil(length / HASH_LENGTH);
  for (let block = 0; block < blocks; block++) {
    let last = bytes.concat(salt, bytes.fromBigInt(BigInt(block + 1), 4));
    for (let round = 0; round < rounds; round++) {
      last = yield* bcryptHash(key, toWords(sha512.hash(last)));
      // Unlike PBKDF2, the blocks are interleaved.
      for (let i = 0, at = block; at < length; i++, at += blocks)
        derived[at] = (derived[at] ?? 0) ^ (last[i] ?? 0);
    }
  }
  key.fill(0);
  return derived;
}
