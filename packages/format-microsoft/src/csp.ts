import {
  type Block,
  bytes,
  type Entry,
  KeyslotError,
  rc4,
  type ReadContext,
  wire,
  wrongPassphrase,
} from '@keyslot/core';
import { dsaBlock, rsaBlock } from './blocks.js';

// CryptoAPI's PUBLICKEYBLOB and PRIVATEKEYBLOB, and the PVK file around one. Numbers are little-endian.

const HEADER_LENGTH = 8;
const PVK_MAGIC = '1ef1b5b0';
const DSA_Q_LENGTH = 20;
// Export laws once left only so many bytes of the RC4 key.
const WEAK_KEY_LENGTH = 5;

const number = (fields: wire.Reader, length: number) => fields.take(length).slice().reverse();
const uint32 = (fields: wire.Reader) => Number(bytes.toBigInt(number(fields, 4)));
const magicOf = (blob: Uint8Array) => String.fromCharCode(...blob.subarray(HEADER_LENGTH, HEADER_LENGTH + 4));

function blockOf(blob: Uint8Array): Block {
  const fields = new wire.Reader(blob, 'Microsoft key blob');
  const [magic, isPrivate] = [magicOf(blob), blob[0] === 7];
  fields.take(HEADER_LENGTH + 4);
  if (!/^(RSA|DSS)[12]$/.test(magic))
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      'Of Microsoft key blobs, Keyslot reads version 2 with RSA or DSA. Export this one again as PKCS#8.',
    );
  if (isPrivate !== magic.endsWith('2')) fields.fail('it says both that it is public and that it is private');
  const bits = uint32(fields);
  const whole = () => number(fields, Math.ceil(bits / 8));
  const half = () => number(fields, Math.ceil(bits / 16));
  if (magic.startsWith('DSS')) {
    const group = [whole(), number(fields, DSA_Q_LENGTH), whole()];
    return isPrivate
      ? dsaBlock(group, undefined, number(fields, DSA_Q_LENGTH))
      : dsaBlock(group, whole(), undefined);
  }
  const numbers = { e: number(fields, 4), n: whole() };
  return rsaBlock(
    isPrivate
      ? { ...numbers, p: half(), q: half(), dp: half(), dq: half(), qi: half(), d: whole() }
      : numbers,
  );
}

function isBlob(data: Uint8Array): boolean {
  return (
    (data[0] === 6 || data[0] === 7) &&
    (data[1] === 2 || data[1] === 3) &&
    /^(RSA|DSS|\0DH)[1-4]$/.test(magicOf(data))
  );
}

export function readBlob(data: Uint8Array, context: ReadContext): Entry[] | undefined {
  return isBlob(data)
    ? context.read(blockOf(data)).map((entry) => ({ ...entry, format: 'MSBLOB' }))
    : undefined;
}

export function readPvk(data: Uint8Array, context: ReadContext): Entry[] | undefined {
  if (bytes.toHex(data.subarray(0, 4)) !== PVK_MAGIC) return undefined;
  const fields = new wire.Reader(data, 'PVK file');
  fields.take(12);
  const [isEncrypted, saltLength, length] = [uint32(fields) !== 0, uint32(fields), uint32(fields)];
  const [salt, blob] = [fields.take(saltLength), fields.take(length)];
  const read = (plain: Uint8Array) => {
    try {
      if (!isBlob(plain)) fields.fail('it holds no key blob');
      return context.read(blockOf(plain)).map((entry) => ({ ...entry, format: 'PVK' }));
    } finally {
      plain.fill(0);
    }
  };
  if (!isEncrypted) return read(blob);
  const open = (passphrase: Uint8Array) => {
    const key = context.services.digests.byName('sha1').hash(bytes.concat(salt, passphrase)).subarray(0, 16);
    const plain = [key, key.slice().fill(0, WEAK_KEY_LENGTH)]
      .map((each) => bytes.concat(blob.subarray(0, HEADER_LENGTH), rc4(each, blob.subarray(HEADER_LENGTH))))
      .find(isBlob);
    if (!plain) throw wrongPassphrase();
    return read(plain);
  };
  return [context.locked('PVK', { open })];
}
