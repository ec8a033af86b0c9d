// Uses private keys in every way, and prints the steps after which a secret is in Node's Buffer pool.
import { readFileSync } from 'node:fs';
import { bytes } from '@keyslot/core';
import { allPacks, createKeyslot, Services, webCryptoPlatform } from 'keyslot';

const text = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8');
const SOURCES = [
  ...['rsa-2048', 'ec-P-256', 'ed25519', 'ed448'].map((name) => text(`keys/${name}.pem`)),
  JSON.parse(text('pq/ML-DSA-44.json')).pkcs8,
];
const STEPS = {
  control: (_keys, _key, secrets) => Buffer.from(secrets[0]),
  read: (keys, key) => [key.export(), key.export({ format: 'jwk' })].map((form) => keys.readKey(form)),
  formats: async (keys, key) => {
    for (const format of ['cose', 'putty', 'openssh'])
      if (format === 'cose' || /^(RSA|EC|ED25519)$/.test(key.algorithm)) keys.readKey(key.export({ format }));
  },
  check: (_keys, key) => key.check(),
  sign: async (_keys, key) => key.verify('m', await key.sign('m')),
  unlock: (keys, key) => keys.unlockKey(key.export({ passphrase: 'p', iterations: 1 }), 'p'),
};

const found = new Set();
for (const platform of [undefined, webCryptoPlatform()]) {
  const keys = createKeyslot({ packs: allPacks });
  if (platform) keys.provide(Services.platform, platform);
  for (const source of SOURCES) {
    for (const [step, run] of Object.entries(STEPS)) {
      const key = keys.readKey(source);
      const { d, p, q, priv } = key.export({ format: 'jwk' });
      const secrets = [d, p, q, priv].filter(Boolean).map(bytes.decodeBase64Url);
      const first = Buffer.allocUnsafe(1);
      await run(keys, key, secrets);
      for (const { buffer } of [first, Buffer.allocUnsafe(1)]) {
        const pool = Buffer.from(buffer);
        for (const secret of secrets) {
          for (let at; (at = pool.indexOf(secret)) !== -1; pool.fill(0, at, at + secret.length))
            found.add(step === 'control' ? step : `${step} ${key.algorithm} ${platform?.name ?? ''}`);
        }
      }
    }
  }
}
console.log(JSON.stringify([...found]));
