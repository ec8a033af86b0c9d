import { createPrivateKey, createPublicKey, randomBytes, sign, verify } from 'node:crypto';
import { printRaces, race } from './measure.js';
import { keys, samples } from './samples.js';

const races = {};
for (const [kind, pairs] of Object.entries(samples)) {
  const digest = kind === 'Ed25519' ? null : 'sha256';
  const loaded = pairs.slice(0, 16).map(({ privateKey, publicKey }) => {
    const data = randomBytes(256);
    const theirs = { secret: createPrivateKey(privateKey), half: createPublicKey(publicKey) };
    return {
      data,
      theirs,
      signature: sign(digest, data, theirs.secret),
      ours: { secret: keys.readKey(privateKey), half: keys.readKey(publicKey) },
    };
  });
  const isGood = (signature, { data, theirs }) => verify(digest, data, theirs.half, signature);
  races[`${kind} sign`] = await race(loaded, {
    Keyslot: { run: ({ ours, data }) => ours.secret.sign(data), check: isGood },
    'node:crypto': { run: ({ theirs, data }) => sign(digest, data, theirs.secret), check: isGood },
  });
  races[`${kind} verify`] = await race(loaded, {
    // It rejects on a bad signature.
    Keyslot: {
      run: ({ ours, data, signature }) => ours.half.verify(data, signature),
      check: (result) => result === undefined,
    },
    'node:crypto': { run: (input) => isGood(input.signature, input), check: Boolean },
  });
}

for (const [iterations, count] of [
  [2048, 16],
  [600_000, 1],
]) {
  const locked = samples['RSA-2048'].slice(0, count).map(({ privateKey }) => ({
    privateKey,
    key: keys.readKey(privateKey).export({ passphrase: 'sesame', iterations }),
  }));
  const check = (key, { privateKey }) => key.export({ type: 'pkcs8', format: 'pem' }) === privateKey;
  races[`unlock RSA-2048, ${iterations} iterations`] = await race(locked, {
    Keyslot: { run: ({ key }) => keys.unlockKey(key, 'sesame'), check },
    'node:crypto': { run: ({ key }) => createPrivateKey({ key, passphrase: 'sesame' }), check },
  });
}
printRaces('With a loaded key, and unlocking, µs', races);
