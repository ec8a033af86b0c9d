/** RC4, for reading old key files. No maintained library still has it. */
export function rc4(key: Uint8Array, data: Uint8Array): Uint8Array {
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
