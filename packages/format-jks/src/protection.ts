import {
  bytes,
  decodeText,
  decryptDes,
  DerReader,
  KeyslotError,
  type Services,
  Tag,
  tasks,
} from '@keyslot/core';

// Sun's two ways to encrypt a key.

const JKS_PROTECTOR = '1.3.6.1.4.1.42.2.17.1.1';
const JCEKS_PROTECTOR = '1.3.6.1.4.1.42.2.19.1';
const SHA1_LENGTH = 20;

/** Gives the PKCS#8, or `undefined` for a wrong password. */
export type Decryptor = (password: Uint8Array) => Promise<Uint8Array | undefined>;

/** Java holds a password as UTF-16. */
export function javaChars(password: Uint8Array): Uint8Array {
  const { text } = decodeText(password);
  return Uint8Array.from({ length: 2 * text.length }, (_, i) => text.charCodeAt(i >> 1) >> (i % 2 ? 0 : 8));
}

/** A salt, the key XOR a chain of hashes, and a hash of the key. */
function* decryptJks(
  data: Uint8Array,
  password: Uint8Array,
  { digests }: Services,
): tasks.Task<Uint8Array | undefined> {
  const chars = javaChars(password);
  const hash = (more: Uint8Array) => digests.byName('sha1').hash(bytes.concat(chars, more));
  const key = data.slice(SHA1_LENGTH, -SHA1_LENGTH);
  for (let at = 0, pad = data.subarray(0, SHA1_LENGTH); at < key.length; at += SHA1_LENGTH) {
    if (at % (64 * SHA1_LENGTH) === 0) yield;
    pad = hash(pad);
    key.set(
      key.subarray(at, at + SHA1_LENGTH).map((byte, i) => byte ^ (pad[i] ?? 0)),
      at,
    );
  }
  return bytes.equal(hash(key), data.subarray(-SHA1_LENGTH)) ? key : undefined;
}

async function decryptJceks(
  data: Uint8Array,
  salt: Uint8Array,
  iterations: number,
  password: Uint8Array,
  { digests }: Services,
): Promise<Uint8Array | undefined> {
  const md5 = digests.byName('md5');
  const [first, second] = [salt.slice(0, 4), salt.slice(4)];
  if (bytes.equal(first, second)) first.reverse();
  const stretch = (half: Uint8Array) =>
    tasks.run(tasks.repeat(iterations, half, (value) => md5.hash(bytes.concat(value, password))));
  const derived = bytes.concat(await stretch(first), await stretch(second));
  const padded = await decryptDes(
    [import('node-forge/lib/des.js'), import('node-forge/lib/util.js')],
    derived.subarray(0, 24),
    derived.subarray(24),
    data,
  );
  derived.fill(0);
  const count = padded.at(-1) ?? 0;
  try {
    // Good padding comes by chance once in 256 times, and a whole PKCS#8 before it does not.
    DerReader.sequence(padded.subarray(0, -count), 'key').skip(Tag.integer);
  } catch {
    return undefined;
  }
  return count <= 8 && padded.subarray(-count).every((byte) => byte === count)
    ? padded.subarray(0, -count)
    : undefined;
}

/** `spend` hears of the iterations before any is done. */
export function decryptorFor(
  encoded: Uint8Array,
  spend: (iterations: number) => void,
  services: Services,
): Decryptor {
  const fields = DerReader.sequence(encoded, 'key in the keystore', services.limits);
  const [{ oid, parameters = new Uint8Array() }, data] = [
    fields.algorithm(),
    fields.content(Tag.octetString),
  ];
  if (oid === JKS_PROTECTOR) {
    if (data.length <= 2 * SHA1_LENGTH) fields.fail('it is cut short');
    return (password) => tasks.run(decryptJks(data, password, services));
  }
  if (oid !== JCEKS_PROTECTOR)
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `The key is encrypted with an unknown scheme (OID ${oid}). Convert the store with keytool -importkeystore.`,
      { oid },
    );
  const cost = DerReader.sequence(parameters, 'description of the encryption');
  const [salt, iterations] = [cost.content(Tag.octetString), cost.smallInteger()];
  if (salt.length !== 8 || iterations < 1 || data.length % 8 !== 0)
    cost.fail('its salt, iterations or length is impossible');
  spend(iterations);
  return (password) => decryptJceks(data, salt, iterations, password, services);
}
