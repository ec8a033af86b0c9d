import { bytes, ensureValid } from '@keyslot/core';
import { expandedOf, type PqKey, publicOf } from './key.js';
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
  // noble does not give t0, so a fault in it is seen only if it breaks this signature.
  return variant.scheme.verify(variant.scheme.sign(MESSAGE, secret, { extraEntropy: false }), MESSAGE, half);
}

export function checkPrivate(key: PqKey): void {
  ensureValid(
    holds(() => halvesAgree(key)),
    'the private key does not give the public key',
  );
}
