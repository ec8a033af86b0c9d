import { encodePem } from '@keyslot/core';
import { allPacks, createKeyslot } from 'keyslot';
import { files } from '../runtimes/fixtures.js';
import {
  growText,
  growTree,
  mutateBytes,
  mutateJwk,
  mutateText,
  mutateTree,
  parseTree,
  randomSource,
} from './mutate.js';

// Huge inputs are slow, so they are few.
const GROWN_ONE_IN = 150;

const keys = createKeyslot({ packs: allPacks });
const content = (path) => Buffer.from(files[path], 'base64');
const matching = (pattern) =>
  Object.keys(files)
    .filter((path) => pattern.test(path))
    .map(content);
const recordedPems = matching(/^(keys|pq)\/.*json$/).flatMap((json) =>
  Object.values(JSON.parse(json)).filter((value) => String(value).startsWith('-----')),
);

const plainKeys = [...matching(/^keys\/.*pem$/).map(String), ...recordedPems];
const expandedKeys = plainKeys
  .map((pem) => keys.read(pem)[0].key)
  .filter(({ algorithm, type }) => type === 'private' && /^ML-.*(44|512)/.test(algorithm));
const pqForms = expandedKeys.flatMap((key) =>
  ['expanded', 'both'].map((privateForm) => key.export({ privateForm })),
);
const jwks = plainKeys.flatMap((pem) => {
  try {
    return keys.readKey(pem).export({ format: 'jwk' });
  } catch {
    return [];
  }
});
const sshLines = matching(/^ssh\/.*(pub|4716)$/).map(String);

function binarySeed(data) {
  const [, label, body] = /^-----BEGIN (.*)-----\n(?:.*: .*\n)*([^-]*)/.exec(data) ?? [];
  const bytes = label ? Buffer.from(body, 'base64') : data;
  return { label, bytes, tree: parseTree(bytes) };
}

function binaryTarget(sources) {
  const seeds = sources.map(binarySeed);
  const trees = seeds.flatMap(({ tree }) => (tree ? [tree] : []));
  return (random) => {
    const { label, bytes, tree } = random.pick(seeds);
    if (tree && random.below(GROWN_ONE_IN) === 0) return growTree(tree, random);
    let changed =
      tree && random.below(4) > 0 ? mutateTree(tree, random.pick(trees), random) : mutateBytes(bytes, random);
    const again = random.below(4) === 0 && parseTree(changed);
    if (again?.length > 0) changed = mutateTree(again, again, random);
    return label && random.below(2) ? encodePem(label, changed) : changed;
  };
}

const texts = [
  ...plainKeys,
  ...sshLines,
  ...jwks.map((jwk) => JSON.stringify(jwk, undefined, 1)),
  ...matching(/^encrypted\/dek/).map(String),
];

/** Each target with its share of the inputs. Deriving a key is slow, so those get few. */
const TARGETS = {
  text: [
    25,
    (random) =>
      Array.from({ length: 1 + random.below(3) }).reduce(
        (text) => mutateText(text, random),
        random.pick(texts),
      ),
  ],
  keys: [30, binaryTarget([...plainKeys, ...pqForms])],
  x509: [15, binaryTarget(matching(/^signed\/.*(crt|csr|crl|p7b)$/))],
  jwk: [10, (random) => mutateJwk(random.pick(jwks), random.pick(jwks), random)],
  'openssh private': [6, binaryTarget(matching(/^ssh\/[a-z\d]+-\d+$/).map(String))],
  'openssh public': [
    6,
    (random) =>
      random
        .pick(sshLines)
        .replace(/AAAA\S+/, (blob) => mutateBytes(Buffer.from(blob, 'base64'), random).toString('base64')),
  ],
  pkcs12: [6, binaryTarget(matching(/open\.p12$/))],
  encrypted: [2, binaryTarget(matching(/^(encrypted\/(?!dek|java)|ssh\/locked-aes256-gcm)/))],
};
const LOTTERY = Object.entries(TARGETS).flatMap(([name, [share]]) => Array(share).fill(name));

/** The input with a given number, which is always the same. */
export function inputNumber(number) {
  const random = randomSource(number);
  const target = random.pick(LOTTERY);
  const input = TARGETS[target][1](random);
  const isGrown = typeof input === 'string' && input !== '' && random.below(GROWN_ONE_IN) === 0;
  return { target, input: isGrown ? growText(input, random) : input };
}
