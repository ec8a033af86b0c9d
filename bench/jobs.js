import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  randomBytes,
  sign,
  verify,
} from 'node:crypto';
import { exportPKCS8, generateKeyPair, importPKCS8, importSPKI } from 'jose';
import { printRaces, race } from './measure.js';
import { keys, samples } from './samples.js';

const WEB = {
  'RSA-2048': ['RS256', { name: 'RSASSA-PKCS1-v1_5' }],
  'P-256': ['ES256', { name: 'ECDSA', hash: 'SHA-256' }],
  Ed25519: ['Ed25519', { name: 'Ed25519' }],
};
const data = randomBytes(256);
const races = {};

for (const [kind, pairs] of Object.entries(samples)) {
  const [alg, scheme] = WEB[kind];
  const digest = kind === 'Ed25519' ? null : 'sha256';
  const signed = (key, dsaEncoding) => sign(digest, data, { key, dsaEncoding });
  const inputs = pairs.map((pair) => ({
    ...pair,
    signature: signed(pair.privateKey),
    fixed: signed(pair.privateKey, 'ieee-p1363'),
  }));
  const isGood =
    (dsaEncoding) =>
    (signature, { publicKey: key }) =>
      verify(digest, data, { key, dsaEncoding }, new Uint8Array(signature));
  races[`read and sign, ${kind}`] = await race(inputs, {
    Keyslot: { run: ({ privateKey }) => keys.readKey(privateKey).sign(data), check: isGood('der') },
    'node:crypto': {
      run: ({ privateKey }) => sign(digest, data, createPrivateKey(privateKey)),
      check: isGood('der'),
    },
    jose: {
      run: async ({ privateKey }) => crypto.subtle.sign(scheme, await importPKCS8(privateKey, alg), data),
      check: isGood('ieee-p1363'),
    },
  });
  races[`read and verify, ${kind}`] = await race(inputs, {
    Keyslot: {
      run: ({ publicKey, signature }) => keys.readKey(publicKey).verify(data, signature),
      check: (result) => result === undefined,
    },
    'node:crypto': {
      run: ({ publicKey, signature }) => verify(digest, data, createPublicKey(publicKey), signature),
      check: Boolean,
    },
    jose: {
      run: async ({ publicKey, fixed }) =>
        crypto.subtle.verify(scheme, await importSPKI(publicKey, alg), fixed, data),
      check: Boolean,
    },
  });
  const fingerprint = (pem) =>
    createHash('sha256')
      .update(createPublicKey(pem).export({ type: 'spki', format: 'der' }))
      .digest('hex');
  const check = (result, { publicKey }) => result === fingerprint(publicKey);
  races[`read and fingerprint, ${kind}`] = await race(inputs, {
    Keyslot: { run: ({ privateKey }) => keys.readKey(privateKey).fingerprint(), check },
    'node:crypto': { run: ({ privateKey }) => fingerprint(privateKey), check },
  });
}

for (const [kind, type, options] of [
  ['P-256', 'ec', { namedCurve: 'P-256' }],
  ['Ed25519', 'ed25519'],
]) {
  const check = (pem) => createPrivateKey(pem).asymmetricKeyType === type;
  races[`generate and write PEM, ${kind}`] = await race([kind], {
    Keyslot: { run: async () => (await keys.generateKey(kind)).export(), check },
    'node:crypto': {
      run: () => generateKeyPairSync(type, options).privateKey.export({ type: 'pkcs8', format: 'pem' }),
      check,
    },
    jose: {
      run: async () => exportPKCS8((await generateKeyPair(WEB[kind][0], { extractable: true })).privateKey),
      check,
    },
  });
}
printRaces('Whole jobs, µs', races);
