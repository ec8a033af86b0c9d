import { bytes, type Digest, type Hasher } from '@keyslot/core';

// GB/T 32905-2016. noble has no SM3.

const INITIAL = [
  0x7380166f, 0x4914b2b9, 0x172442d7, 0xda8a0600, 0xa96f30bc, 0x163138aa, 0xe38dee4d, 0xb0fb0e4e,
];
const BLOCK_LENGTH = 64;

const rotate = (word: number, by: number) => (word << by) | (word >>> (32 - by));
const p0 = (word: number) => word ^ rotate(word, 9) ^ rotate(word, 17);
const p1 = (word: number) => word ^ rotate(word, 15) ^ rotate(word, 23);

function compress(state: Int32Array, schedule: Int32Array, block: DataView, offset: number): void {
  const w = (index: number) => schedule[index] ?? 0;
  for (let j = 0; j < 16; j++) schedule[j] = block.getInt32(offset + 4 * j);
  for (let j = 16; j < 68; j++)
    schedule[j] = p1(w(j - 16) ^ w(j - 9) ^ rotate(w(j - 3), 15)) ^ rotate(w(j - 13), 7) ^ w(j - 6);
  let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = state;
  for (let j = 0; j < 64; j++) {
    const isEarly = j < 16;
    const ss1 = rotate((rotate(a, 12) + e + rotate(isEarly ? 0x79cc4519 : 0x7a879d8a, j & 31)) | 0, 7);
    const tt1 =
      (isEarly ? a ^ b ^ c : (a & b) | (a & c) | (b & c)) + d + (ss1 ^ rotate(a, 12)) + (w(j) ^ w(j + 4));
    const tt2 = (isEarly ? e ^ f ^ g : (e & f) | (~e & g)) + h + ss1 + w(j);
    [d, c, b, a] = [c, rotate(b, 9), a, tt1 | 0];
    [h, g, f, e] = [g, rotate(f, 19), e, p0(tt2 | 0)];
  }
  for (const [i, word] of [a, b, c, d, e, f, g, h].entries()) state[i] = (state[i] ?? 0) ^ word;
}

export function createSm3(): Hasher {
  const [state, schedule] = [Int32Array.from(INITIAL), new Int32Array(68)];
  let [pending, length]: [Uint8Array, number] = [new Uint8Array(), 0];
  const update = (chunk: Uint8Array) => {
    length += chunk.length;
    const data = pending.length > 0 ? bytes.concat(pending, chunk) : chunk;
    const [view, end] = [
      new DataView(data.buffer, data.byteOffset),
      data.length - (data.length % BLOCK_LENGTH),
    ];
    for (let offset = 0; offset < end; offset += BLOCK_LENGTH) compress(state, schedule, view, offset);
    pending = new Uint8Array(data.subarray(end));
  };
  const digest = () => {
    const padding = new Uint8Array(((BLOCK_LENGTH * 2 - 9 - pending.length) % BLOCK_LENGTH) + 1);
    padding[0] = 0x80;
    update(bytes.concat(padding, bytes.fromBigInt(BigInt(length) * 8n, 8)));
    return Uint8Array.from({ length: 32 }, (_, i) => (state[i >> 2] ?? 0) >>> (24 - 8 * (i & 3)));
  };
  return { update, digest };
}

function hash(data: Uint8Array): Uint8Array {
  const hasher = createSm3();
  hasher.update(data);
  return hasher.digest();
}

export const sm3: Digest = Object.freeze({
  name: 'sm3',
  oid: '1.2.156.10197.1.401',
  size: 32,
  securityBits: 128,
  hash,
  create: createSm3,
});
