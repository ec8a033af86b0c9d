import { generateKeyPairSync } from 'node:crypto';
import { allPacks, createKeyslot } from 'keyslot';

export const keys = createKeyslot({ packs: allPacks });

const KEYS_PER_KIND = 64;
const KINDS = {
  'RSA-2048': ['rsa', { modulusLength: 2048 }],
  'P-256': ['ec', { namedCurve: 'P-256' }],
  Ed25519: ['ed25519', {}],
};
const ENCODINGS = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
};

/** Fresh key pairs in PEM, by kind, so that no cache can help. */
export const samples = Object.fromEntries(
  Object.entries(KINDS).map(([kind, [type, options]]) => [
    kind,
    Array.from({ length: KEYS_PER_KIND }, () => generateKeyPairSync(type, { ...options, ...ENCODINGS })),
  ]),
);
