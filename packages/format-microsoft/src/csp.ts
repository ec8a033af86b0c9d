import {
  type Block,
  bytes,
  enforceLimit,
  type Entry,
  KeyslotError,
  rc4,
  type ReadContext,
  wire,
  wrongPassphrase,
} from '@keyslot/core';
import { dsaBlock, rsaBlock } from './blocks.js';

// CryptoAPI's PUBLICKEYBLOB and PRIVATEKEYBLOB, and the PVK file around one. Numbers are little-endian.

const WHAT = 'Microsoft key blob';
const HEADER_LENGTH = 8;
const PVK_MAGIC = '1ef1b5b0';
const DSA_Q_LENGTH = 20;
const DSA_SEED_LENGTH = 24;
// Export laws once left only so many bytes of the RC4 key.
const WEAK_KEY_LENGTH = 5;

const number = (fields: wire.Reader, length: number) => fields.take(length).slice().reverse();
const uint32 = (fields: wire.Reader) => Number(bytes.toBigInt(number(fields, 4)));
const magicOf = (blob: Uint8Array) => String.fromCharCode(...blob.subarray(HEADER_LENGTH, HEADER_LENGTH + 4));

function blockOf(blob: Uint8Array, fields = new wire.Reader(blob, WHAT)): Block {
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
    const block = isPrivate
      ? dsaBlock(group, undefined, number(fields, DSA_Q_LENGTH))
      : dsaBlock(group, whole(), undefined);
    // Some writers leave the seed out.
    if (!isFile(blob.subarray(blob.length - fields.remaining)))
      fields.take(Math.min(DSA_SEED_LENGTH, fields.remaining));
    return block;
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

const isPvk = (data: Uint8Array) => bytes.toHex(data.subarray(0, 4)) === PVK_MAGIC;
const isFile = (data: Uint8Array) => isPvk(data) || isBlob(data);

function readPvk(fields: wire.Reader, context: ReadContext): Entry[] {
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

/** Blobs and PVK files, of which `cat` may have joined several. */
export function readFiles(data: Uint8Array, context: ReadContext): Entry[] | undefined {
  if (!isFile(data)) return undefined;
  const entries: Entry[] = [];
  let rest = data;
  while (isFile(rest)) {
    const fields = new wire.Reader(rest, isPvk(rest) ? 'PVK file' : WHAT);
    entries.push(
      ...(isPvk(rest)
        ? readPvk(fields, context)
        : context.read(blockOf(rest, fields)).map((entry) => ({ ...entry, format: 'MSBLOB' }))),
    );
    enforceLimit(context.services.limits, 'maxEntries', entries.length, 'The number of entries');
    rest = fields.rest();
    const next = rest.findIndex((byte) => ![0, 0x0a, 0x0d, 0x20].includes(byte));
    rest = rest.subarray(next === -1 ? rest.length : next);
  }
  const others = rest.length > 0 ? context.read({ kind: 'binary', bytes: rest }) : [];
  return [...entries, ...others.map((entry) => ({ ...entry, unrecognized: undefined }))];
}
