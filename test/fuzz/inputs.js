import { createHash, createHmac } from 'node:crypto';
import { encodePem, wire } from '@keyslot/core';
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
const sshLines = matching(/^ssh.*(pub|4716)$/).map(String);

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

const bare = (pem) => pem.replace(/-----.*/g, '');
const xmlKeys = jwks
  .filter(({ kty, n }) => kty === 'RSA' && n.length < 200)
  .map(
    ({ n, e, d }) =>
      `<RSAKeyValue><Modulus>${n}</Modulus><Exponent>${e}</Exponent>${d ? `<D>${d}</D>` : ''}</RSAKeyValue>`,
  );
const inOtherText = [
  ...xmlKeys,
  ...matching(/^signed\/(leaf|ca).crt/).flatMap((pem) => [
    `<a>${bare(String(pem))}</a>`,
    encodeURIComponent(bare(String(pem))),
  ]),
  `s IN TXT ( "k=ed25519; " "p=${jwks.find(({ crv }) => crv === 'Ed25519').x}" )`,
];
const puttyKeys = matching(/^putty\/.*ppk$/).map(String);
const coseKeys = jwks.filter(({ oth }) => !oth).map((jwk) => keys.readKey(jwk).export({ format: 'cose' }));

/** With a MAC that fits, so that the change reaches the parser of the blobs. */
function changedPutty(random) {
  const text = random.pick(puttyKeys);
  const [, algorithm, comment, ...parts] =
    /-3: (.*)\nEncryption: none\nComment: (.*)\n.*\n([^:]*)Private-Lines.*\n([^:]*)Private-MAC/.exec(text) ??
    [];
  if (!algorithm || random.below(2)) return mutateText(text, random);
  const blobs = parts
    .map((part) => Buffer.from(part, 'base64'))
    .map((blob) => (random.below(2) ? mutateBytes(blob, random) : blob));
  const mac = createHmac('sha256', '')
    .update(Buffer.concat([algorithm, 'none', comment, ...blobs].map(wire.string)))
    .digest('hex');
  const [half, secret] = blobs.map((blob) => blob.toString('base64'));
  return `PuTTY-User-Key-File-3: ${algorithm}\nEncryption: none\nComment: ${comment}\nPublic-Lines: 1\n${half}\nPrivate-Lines: 1\n${secret}\nPrivate-MAC: ${mac}\n`;
}

const javaStores = matching(/\.(jks|jceks)$/).map((store) => store.subarray(0, -20));
const javaPassword = Buffer.from('sesame', 'utf16le').swap16();
const sealed = (store) =>
  Buffer.concat([
    store,
    createHash('sha1').update(javaPassword).update('Mighty Aphrodite').update(store).digest(),
  ]);

const changedBytes = (seeds) => (random) => mutateBytes(Buffer.from(random.pick(seeds)), random);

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
  'openssh private': [6, binaryTarget(matching(/^(ssh\/[a-z\d]+-\d+|ssh-more\/dsa)$/).map(String))],
  'openssh public': [
    6,
    (random) =>
      random
        .pick(sshLines)
        .replace(/AAAA\S+/, (blob) => mutateBytes(Buffer.from(blob, 'base64'), random).toString('base64')),
  ],
  putty: [4, changedPutty],
  java: [3, (random) => sealed(changedBytes(javaStores)(random))],
  microsoft: [3, changedBytes(matching(/^microsoft\//))],
  cose: [4, changedBytes(coseKeys)],
  'in other text': [4, (random) => mutateText(random.pick(inOtherText), random)],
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
