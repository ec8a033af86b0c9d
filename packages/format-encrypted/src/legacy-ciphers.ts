import { bytes } from '@keyslot/core';

// node-forge is imported only when an old file needs it.

async function decryptWith(
  create: (key: ForgeBuffer) => ForgeDecipher & { start(iv: ForgeBuffer): void },
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  const { default: util } = await import('node-forge/lib/util.js');
  const buffer = (content: Uint8Array) =>
    util.createBuffer(Array.from(content, (byte) => String.fromCharCode(byte)).join(''));
  const decipher = create(buffer(key));
  decipher.start(buffer(iv));
  decipher.update(buffer(data));
  decipher.finish(() => true);
  return Uint8Array.from(decipher.output.getBytes(), (character) => character.charCodeAt(0));
}

/** DES in CBC mode, with one, two or three keys. The padding is left on. */
export async function decryptDes(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Promise<Uint8Array> {
  const { default: des } = await import('node-forge/lib/des.js');
  const keys = key.length === 16 ? bytes.concat(key, key.subarray(0, 8)) : key;
  return decryptWith((forgeKey) => des.createDecryptionCipher(forgeKey), keys, iv, data);
}

/** RC2 in CBC mode. The padding is left on. */
export async function decryptRc2(
  effectiveBits: number,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  const { default: rc2 } = await import('node-forge/lib/rc2.js');
  return decryptWith((forgeKey) => rc2.createDecryptionCipher(forgeKey, effectiveBits), key, iv, data);
}

/** RC4, which two of the PKCS#12 schemes use, and no maintained library still has. */
export function decryptRc4(key: Uint8Array, data: Uint8Array): Uint8Array {
  const state = Uint8Array.from({ length: 256 }, (_, i) => i);
  const at = (index: number) => state[index & 0xff] ?? 0;
  const swap = (i: number, j: number) => ([state[i & 0xff], state[j & 0xff]] = [at(j), at(i)]);
  for (let i = 0, j = 0; i < 256; i++) swap(i, (j += at(i) + (key[i % key.length] ?? 0)));
  let j = 0;
  return data.map((byte, i) => {
    swap(i + 1, (j = (j + at(i + 1)) & 0xff));
    return byte ^ at(at(i + 1) + at(j));
  });
}
