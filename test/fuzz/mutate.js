import { der, DerReader } from '@keyslot/core';

const BYTES = [
  0, 1, 2, 3, 4, 5, 6, 0x0c, 0x17, 0x1e, 0x1f, 0x24, 0x30, 0x31, 0x7f, 0x80, 0x81, 0x84, 0xa0, 0xa1, 0xff,
];
const SNIPPETS = [
  '\n',
  '\r',
  ' ',
  '\\n',
  '\\',
  '"',
  "'",
  '=',
  '-----',
  '%',
  '%0A',
  '&#',
  '>',
  ':',
  ',',
  '{',
  '}',
  '[',
  '\0',
  '\ufeff',
  '\u00a0',
  '\ud800',
  '+',
  'AAAA',
  '-----BEGIN PUBLIC KEY-----\n',
  '-----END X-----',
  'DEK-Info: ',
  '"kty":',
  'ssh-rsa ',
];
const JSON_VALUES = [
  undefined,
  null,
  '',
  0,
  true,
  [],
  {},
  [{}],
  [null],
  'AA',
  'AQ',
  'Ag',
  '__proto__',
  'P-256',
  'RSA',
  'OKP',
  'EC',
  '_'.repeat(43),
];

/** A small seeded generator (xorshift32), so that any input can be made again from its number. */
export function randomSource(seed) {
  let state = Math.imul(seed ^ (seed >>> 15), 0x9e3779b1) || 1;
  const below = (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
  below(1);
  return { below, pick: (list) => list[below(list.length)] };
}

export function mutateBytes(bytes, { below, pick }) {
  const at = below(2) ? below(bytes.length) : below(Math.min(bytes.length, 48));
  const splice = (count, ...added) =>
    Buffer.concat([bytes.subarray(0, at), ...added, bytes.subarray(at + count)]);
  return pick([
    () => splice(1, Buffer.of(bytes[at] ^ (1 << below(8)))),
    () => splice(1, Buffer.of(pick(BYTES))),
    () => splice(0, Buffer.of(pick(BYTES))),
    () => splice(1 + below(8)),
    () => splice(4, Buffer.alloc(4, pick([0, 0xff]))),
    () => splice(0, bytes.subarray(at, at + below(40))),
    () => bytes.subarray(0, at),
  ])();
}

/** A tree of elements, which also goes into strings that hold DER. */
export function parseTree(bytes) {
  try {
    return new DerReader(bytes, 'seed').list((reader) => {
      const tag = reader.peek();
      const content = reader.content();
      const prefix = content.subarray(0, tag === 3 ? 1 : 0);
      const children =
        tag & 0x20 || tag === 3 || tag === 4 ? parseTree(content.subarray(prefix.length)) : undefined;
      return children ? { tag, prefix, children } : { tag, content };
    });
  } catch {
    return undefined;
  }
}

function writeTree({ tag, prefix, children, content, isIndefinite, raw }) {
  if (raw) return raw;
  const parts = children ? [prefix, ...children.map(writeTree)] : [content];
  return isIndefinite
    ? Buffer.concat([Buffer.of(tag | 0x20, 0x80), ...parts, Buffer.of(0, 0)])
    : der.encode(der.element(tag, parts));
}

const copy = (node) => ({ ...node, children: node.children?.map(copy) });
const placesIn = (list) => list.flatMap((node, index) => [{ list, index }, ...placesIn(node.children ?? [])]);

/** Changes one element and keeps the framing sound, so that the damage reaches the decoders behind it. */
export function mutateTree(tree, donor, random) {
  const { pick } = random;
  const root = tree.map(copy);
  const { list, index } = pick(placesIn(root));
  const node = list[index];
  const graft = pick(placesIn(donor));
  const changedContent = () =>
    list.splice(index, 1, {
      tag: node.tag,
      content: mutateBytes(new DerReader(writeTree(node), 'seed').content(), random),
    });
  pick([
    changedContent,
    changedContent,
    () => list.splice(index, 1),
    () => list.splice(index, 0, node),
    () => list.splice(index, 1, graft.list[graft.index]),
    () =>
      list.splice(index, 1, { tag: node.tag, content: Buffer.alloc(random.below(3), pick([0, 1, 2, 0xff])) }),
    () => list.reverse(),
    () => (node.tag = pick(BYTES)),
    () => (node.isIndefinite = true),
  ])();
  return Buffer.concat(root.map(writeTree));
}

/** Makes one element huge, as one run of a byte or as many children, with the framing around it in DER or BER. */
export function growTree(tree, { below, pick }) {
  const root = tree.map(copy);
  const { list, index } = pick(placesIn(root));
  const size = 2 ** (14 + below(8));
  const run = { tag: below(2) ? list[index].tag : pick(BYTES), content: Buffer.alloc(size, pick(BYTES)) };
  const original = writeTree(list[index]);
  const repeated = { raw: Buffer.alloc(Math.ceil(size / original.length) * original.length, original) };
  list.splice(index, 1, below(4) ? run : repeated);
  if (below(2)) root[0].isIndefinite = true;
  return Buffer.concat(root.map(writeTree));
}

/** Repeats a short stretch of text until it is huge. */
export function growText(text, { below }) {
  const at = below(text.length);
  const unit = text.slice(at, at + 1 + below(8));
  return text.slice(0, at) + unit.repeat(2 ** (14 + below(7)) / unit.length) + text.slice(at);
}

export function mutateText(text, { below, pick }) {
  const at = below(text.length);
  return pick([
    () => text.slice(0, at) + pick(SNIPPETS) + text.slice(at + below(2)),
    () => text.slice(0, at) + text.slice(at + 1 + below(70)),
    () => text.slice(0, at) + text.slice(below(text.length)),
    () => text.replaceAll(pick(['\n', '-', ' ', '"']), pick(SNIPPETS)),
    () => JSON.stringify(text),
    () => Buffer.from(text).toString(pick(['base64', 'hex'])),
  ])();
}

export function mutateJwk(jwk, donor, random) {
  const member = random.pick([...Object.keys(jwk), 'oth', 'd', 'key_ops', 'keys']);
  const changed = () =>
    mutateBytes(Buffer.from(String(jwk[member]), 'base64url'), random).toString('base64url');
  return { ...jwk, [member]: random.pick([changed, () => donor[member], () => random.pick(JSON_VALUES)])() };
}
