import { bytes, ensureValid } from '@keyslot/core';
import { expandedOf, type PqKey, publicOf } from './key.js';
import { hasTrueLowBits, isSecretReduced } from './lattice.js';
import { lengthsOf } from './variants.js';

const MESSAGE = new Uint8Array(32);

/** noble throws on a key that fails the input checks of FIPS 203 and 204. */
function holds(test: () => unknown): boolean {
  try {
    return Boolean(test());
  } catch {
    return false;
  }
}

/** FIPS 203 section 7.2. For the signature schemes, every string of the right length is a public key. */
export function checkPublic(key: PqKey): void {
  const { variant } = key;
  const encoded = publicOf(key);
  if (variant.family === 'ML-KEM')
    ensureValid(
      holds(() => variant.scheme.encapsulate(encoded, MESSAGE)),
      'a coefficient of the public key is out of range',
    );
}

function halvesAgree(key: PqKey): boolean {
  const { variant } = key;
  const [secret, half] = [expandedOf(key), publicOf(key)];
  if (variant.family === 'ML-KEM') {
    const { cipherText, sharedSecret } = variant.scheme.encapsulate(half, MESSAGE);
    return bytes.equal(variant.scheme.decapsulate(cipherText, secret), sharedSecret);
  }
  // FIPS 205 section 3.1: the root is computed again.
  if (variant.family === 'SLH-DSA')
    return bytes.equal(variant.scheme.keygen(secret.subarray(0, lengthsOf(variant).seed)).publicKey, half);
  // The signature shows a fault in the stored hash of the public key.
  return variant.scheme.verify(variant.scheme.sign(MESSAGE, secret, { extraEntropy: false }), MESSAGE, half);
}

export function checkPrivate(key: PqKey): void {
  const { variant } = key;
  if (variant.family === 'ML-KEM')
    ensureValid(isSecretReduced(expandedOf(key), variant.bits / 256), 'a secret coefficient is out of range');
  if (variant.family === 'ML-DSA')
    ensureValid(
      hasTrueLowBits(variant.name, expandedOf(key)),
      'its t0 does not agree with its secret vectors',
    );
  ensureValid(
    holds(() => halvesAgree(key)),
    'the private key does not give the public key',
  );
}
