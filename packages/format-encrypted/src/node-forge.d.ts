// The little of node-forge that is used. Its buffers hold bytes as the characters of a string.

interface ForgeBuffer {
  getBytes(): string;
}

interface ForgeDecipher {
  readonly output: ForgeBuffer;
  update(input: ForgeBuffer): void;
  /** `unpad` replaces the check of the padding. */
  finish(unpad?: () => boolean): boolean;
}

declare module 'node-forge/lib/util.js' {
  const util: { createBuffer(bytes: string): ForgeBuffer };
  export default util;
}

declare module 'node-forge/lib/des.js' {
  const des: Record<
    'createDecryptionCipher' | 'createEncryptionCipher',
    (key: ForgeBuffer) => ForgeDecipher & { start(iv: ForgeBuffer): void }
  >;
  export default des;
}

declare module 'node-forge/lib/rc2.js' {
  const rc2: {
    createDecryptionCipher(key: ForgeBuffer, bits: number): ForgeDecipher & { start(iv: ForgeBuffer): void };
  };
  export default rc2;
}
