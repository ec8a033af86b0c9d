// Writes sample.pem, a self-signed certificate under a two-level key that signs once and is forgotten.
import { createHash, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { bytes, der, encodePem, Tag } from '@keyslot/core';
import { OID } from '../src/index.js';
import { D_INTR, D_LEAF, D_MESG, D_PBLC, digitsOf, ONE_TIME_SETS, uint } from '../src/lms.js';

const [TREE_TYPE, HEIGHT, LEAF] = [5, 5, 19];

function oneUseTree(oneTimeType) {
  const set = ONE_TIME_SETS[oneTimeType];
  const id = randomBytes(16);
  const hashAt = (index, tag, ...parts) =>
    createHash('sha256')
      .update(bytes.concat(id, uint(index, 4), uint(tag, 2), ...parts))
      .digest();
  const secrets = Array.from({ length: set.chains }, () => randomBytes(32));
  const chain = (i, steps) =>
    steps === 0 ? secrets[i] : hashAt(LEAF, i, uint(steps - 1, 1), chain(i, steps - 1));
  // The other leaves are never used, so their part of the tree can be noise.
  const path = Array.from({ length: HEIGHT }, () => randomBytes(32));
  let node = 2 ** HEIGHT + LEAF;
  let root = hashAt(
    node,
    D_LEAF,
    hashAt(LEAF, D_PBLC, ...secrets.map((_, i) => chain(i, 2 ** set.width - 1))),
  );
  for (const sibling of path) {
    root = hashAt(node >> 1, D_INTR, ...(node & 1 ? [sibling, root] : [root, sibling]));
    node >>= 1;
  }
  return {
    key: bytes.concat(uint(TREE_TYPE, 4), uint(oneTimeType, 4), id, root),
    sign(message, randomizer = randomBytes(32)) {
      const chains = digitsOf(hashAt(LEAF, D_MESG, randomizer, message), set).map((digit, i) =>
        chain(i, digit),
      );
      return bytes.concat(
        uint(LEAF, 4),
        uint(oneTimeType, 4),
        randomizer,
        ...chains,
        uint(TREE_TYPE, 4),
        ...path,
      );
    },
  };
}

const [top, bottom] = [oneUseTree(4), oneUseTree(3)];
const text = (tag, value) => der.element(tag, [Buffer.from(value)]);
const name = der.sequence(der.element(Tag.set, [der.sequence(der.oid('2.5.4.3'), text(0x0c, 'HSS sample'))]));
const validity = der.sequence(text(0x17, '260101000000Z'), text(0x17, '460101000000Z'));
const spki = der.sequence(der.algorithm(OID), der.bitString(bytes.concat(uint(2, 4), top.key)));
const body = der.encode(der.sequence(der.integer(1), der.algorithm(OID), name, validity, name, spki));
const signature = bytes.concat(uint(1, 4), top.sign(bottom.key), bottom.key, bottom.sign(body));
writeFileSync(
  new URL('sample.pem', import.meta.url),
  encodePem('CERTIFICATE', der.encode(der.sequence(body, der.algorithm(OID), der.bitString(signature)))),
);
