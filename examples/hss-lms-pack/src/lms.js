import { bytes, KeyslotError } from '@keyslot/core';

// RFC 8554, tables 1 and 2: the parameter sets by their type codes.
const TREE_HEIGHTS = { 5: 5, 6: 10, 7: 15, 8: 20, 9: 25 };
export const ONE_TIME_SETS = {
  1: { width: 1, chains: 265, shift: 7 },
  2: { width: 2, chains: 133, shift: 6 },
  3: { width: 4, chains: 67, shift: 4 },
  4: { width: 8, chains: 34, shift: 0 },
};
export const [D_PBLC, D_MESG, D_LEAF, D_INTR] = [0x8080, 0x8181, 0x8282, 0x8383];
const HASH_LENGTH = 32;
const LMS_KEY_LENGTH = 56;
const MOST_LEVELS = 8;

export const uint = (value, length) => bytes.fromBigInt(BigInt(value), length);

/** Reading past the end gives short pieces, and makes `isAtEnd` false for good. */
function cursor(data) {
  let at = 0;
  const take = (length) => data.subarray(at, (at += length));
  return { take, uint32: () => Number(bytes.toBigInt(take(4))), isAtEnd: () => at === data.length };
}

function readLmsKey(encoded) {
  const fields = cursor(encoded);
  const key = {
    treeType: fields.uint32(),
    oneTimeType: fields.uint32(),
    id: fields.take(16),
    root: fields.take(HASH_LENGTH),
  };
  const height = TREE_HEIGHTS[key.treeType];
  return height && ONE_TIME_SETS[key.oneTimeType] && fields.isAtEnd() ? { ...key, height } : undefined;
}

/** RFC 8554 section 6.1. */
export function readPublicKey(encoded) {
  const levels = cursor(encoded).uint32();
  if (encoded.length < 12 || levels < 1 || levels > MOST_LEVELS) {
    throw new KeyslotError('MALFORMED', 'The HSS public key is cut short, or does not have 1 to 8 levels.');
  }
  const top = readLmsKey(encoded.subarray(4));
  if (top) return { encoded, levels, top };
  throw new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    'The HSS public key does not fit a SHA-256 parameter set of RFC 8554.',
  );
}

/** The digits of a hash and of its checksum (RFC 8554 section 4.4). */
export function digitsOf(hash, { width, chains, shift }) {
  const most = 2 ** width - 1;
  const split = (data) =>
    [...data].flatMap((byte) =>
      Array.from({ length: 8 / width }, (_, i) => (byte >> (8 - width * (i + 1))) & most),
    );
  const checksum = split(hash).reduce((sum, digit) => sum + most - digit, 0);
  return split(bytes.concat(hash, uint(checksum << shift, 2))).slice(0, chains);
}

/** Reads one LMS signature, and returns the test of it against a message (RFC 8554 algorithms 4b and 6a). */
function readLmsSignature(fields, key, hash) {
  const set = ONE_TIME_SETS[key.oneTimeType];
  const [leaf, oneTimeType, randomizer] = [fields.uint32(), fields.uint32(), fields.take(HASH_LENGTH)];
  const chains = Array.from({ length: set.chains }, () => fields.take(HASH_LENGTH));
  const treeType = fields.uint32();
  const path = Array.from({ length: key.height }, () => fields.take(HASH_LENGTH));
  const hashAt = (index, tag, ...parts) => hash(bytes.concat(key.id, uint(index, 4), uint(tag, 2), ...parts));

  return (message) => {
    if (oneTimeType !== key.oneTimeType || treeType !== key.treeType || leaf >= 2 ** key.height) return false;
    const ends = digitsOf(hashAt(leaf, D_MESG, randomizer, message), set).map((digit, i) => {
      let value = chains[i];
      for (let step = digit; step < 2 ** set.width - 1; step++) value = hashAt(leaf, i, uint(step, 1), value);
      return value;
    });
    let node = 2 ** key.height + leaf;
    let value = hashAt(node, D_LEAF, hashAt(leaf, D_PBLC, ...ends));
    for (const sibling of path) {
      value = hashAt(node >> 1, D_INTR, ...(node & 1 ? [sibling, value] : [value, sibling]));
      node >>= 1;
    }
    return bytes.equal(value, key.root);
  };
}

/** RFC 8554 section 6.3: each level signs the key of the next, and the last signs the message. */
export function verify({ levels, top }, message, signature, hash) {
  const fields = cursor(signature);
  if (fields.uint32() !== levels - 1) return false;
  let key = top;
  for (let level = 1; level < levels; level++) {
    const signs = readLmsSignature(fields, key, hash);
    const next = fields.take(LMS_KEY_LENGTH);
    key = signs(next) && readLmsKey(next);
    if (!key) return false;
  }
  return readLmsSignature(fields, key, hash)(message) && fields.isAtEnd();
}
