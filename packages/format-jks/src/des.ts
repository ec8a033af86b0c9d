const latin1 = (data: Uint8Array) => Array.from(data, (byte) => String.fromCharCode(byte)).join('');

/** Triple DES in CBC mode, with the padding left on. node-forge is imported only when a file needs it. */
export async function decryptDes(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Promise<Uint8Array> {
  const [des, util] = await Promise.all([import('node-forge/lib/des.js'), import('node-forge/lib/util.js')]);
  const decipher = des.default.startDecrypting(latin1(key), latin1(iv));
  decipher.update(util.default.createBuffer(latin1(data)));
  return Uint8Array.from(decipher.output.getBytes(), (character) => character.charCodeAt(0));
}
