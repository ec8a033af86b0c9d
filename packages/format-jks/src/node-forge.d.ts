// The little of node-forge that is used.

declare module 'node-forge/lib/util.js' {
  const util: { createBuffer(bytes: string): object };
  export default util;
}

declare module 'node-forge/lib/des.js' {
  const des: {
    startDecrypting(key: string, iv: string): { output: { getBytes(): string }; update(input: object): void };
  };
  export default des;
}
