import { concat } from '../bytes/bytes.js';
import { pause } from '../platform/pause.js';

// DES and RC2 in CBC mode. Core does not depend on node-forge, so a pack hands over its `import()` of each module.

/** Holds bytes as the characters of a string. */
interface ForgeBuffer {
  getBytes(): string;
}

interface ForgeCipher {
  readonly output: ForgeBuffer;
  start(iv: ForgeBuffer): void;
  update(input: ForgeBuffer): void;
  /** `unpad` replaces the check of the padding. */
  finish(unpad?: () => boolean): boolean;
}

/** The little of node-forge that is used, by the name of its file in `node-forge/lib/`. */
export interface ForgeModules {
  util: { createBuffer(bytes: string): ForgeBuffer };
  des: Record<'createDecryptionCipher' | 'createEncryptionCipher', (key: ForgeBuffer) => ForgeCipher>;
  rc2: { createDecryptionCipher(key: ForgeBuffer, effectiveBits: number): ForgeCipher };
}

type Imports<Name extends keyof ForgeModules> = readonly [
  cipher: Promise<{ default: ForgeModules[Name] }>,
  util: Promise<{ default: ForgeModules['util'] }>,
];

const PIECE = 4096;

async function run<Name extends keyof ForgeModules>(
  imports: Imports<Name>,
  create: (module: ForgeModules[Name], key: ForgeBuffer) => ForgeCipher,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
  pads = false,
): Promise<Uint8Array> {
  const [module, util] = await Promise.all(imports);
  const buffer = (content: Uint8Array) =>
    util.default.createBuffer(Array.from(content, (byte) => String.fromCharCode(byte)).join(''));
  const cipher = create(module.default, buffer(key));
  cipher.start(buffer(iv));
  for (let at = 0; at < data.length; at += PIECE) {
    if (at > 0) await pause();
    cipher.update(buffer(data.subarray(at, at + PIECE)));
  }
  cipher.finish(pads ? undefined : () => true);
  return Uint8Array.from(cipher.output.getBytes(), (character) => character.charCodeAt(0));
}

/** node-forge takes one key or three. */
function desKeys(key: Uint8Array): Uint8Array {
  return key.length === 16 ? concat(key, key.subarray(0, 8)) : key;
}

/** DES in CBC mode, with one, two or three keys, given imports of node-forge's `des.js` and `util.js`. The padding is left on. */
export function decryptDes(
  imports: Imports<'des'>,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  return run<'des'>(imports, (des, keys) => des.createDecryptionCipher(keys), desKeys(key), iv, data);
}

/** The reverse of `decryptDes`. It adds the padding. */
export function encryptDes(
  imports: Imports<'des'>,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  return run<'des'>(imports, (des, keys) => des.createEncryptionCipher(keys), desKeys(key), iv, data, true);
}

/** RC2 in CBC mode, given imports of node-forge's `rc2.js` and `util.js`. The padding is left on. */
export function decryptRc2(
  imports: Imports<'rc2'>,
  effectiveBits: number,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  return run<'rc2'>(
    imports,
    (rc2, secret) => rc2.createDecryptionCipher(secret, effectiveBits),
    key,
    iv,
    data,
  );
}
