import { bytes, tasks } from '@keyslot/core';

const PIECE = 4096;

// node-forge is imported only when an old file needs it.

async function runWith(
  create: (key: ForgeBuffer) => ForgeDecipher & { start(iv: ForgeBuffer): void },
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
  pads = false,
): Promise<Uint8Array> {
  const { default: util } = await import('node-forge/lib/util.js');
  const buffer = (content: Uint8Array) =>
    util.createBuffer(Array.from(content, (byte) => String.fromCharCode(byte)).join(''));
  const decipher = create(buffer(key));
  decipher.start(buffer(iv));
  for (let at = 0; at < data.length; at += PIECE) {
    if (at > 0) await tasks.pause();
    decipher.update(buffer(data.subarray(at, at + PIECE)));
  }
  decipher.finish(pads ? undefined : () => true);
  return Uint8Array.from(decipher.output.getBytes(), (character) => character.charCodeAt(0));
}

/** DES in CBC mode, with one, two or three keys. The padding is left on. */
export async function decryptDes(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Promise<Uint8Array> {
  const { default: des } = await import('node-forge/lib/des.js');
  const keys = key.length === 16 ? bytes.concat(key, key.subarray(0, 8)) : key;
  return runWith((forgeKey) => des.createDecryptionCipher(forgeKey), keys, iv, data);
}

/** RC2 in CBC mode. The padding is left on. */
export async function decryptRc2(
  effectiveBits: number,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  const { default: rc2 } = await import('node-forge/lib/rc2.js');
  return runWith((forgeKey) => rc2.createDecryptionCipher(forgeKey, effectiveBits), key, iv, data);
}

export async function encryptDes(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Promise<Uint8Array> {
  const { default: des } = await import('node-forge/lib/des.js');
  return runWith((forgeKey) => des.createEncryptionCipher(forgeKey), key, iv, data, true);
}
