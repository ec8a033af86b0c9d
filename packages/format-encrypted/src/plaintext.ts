import { decodeBer, DerReader, KeyslotError, type Limits, wrongPassphrase } from '@keyslot/core';

/**
 * One wrong passphrase in 256 gives good padding. Every private key is a SEQUENCE of whole elements
 * that starts with a version of 0 or 1, which noise is with odds below 2^-40.
 */
export function assertPrivateKey(plaintext: Uint8Array, limits: Limits): Uint8Array {
  try {
    decodeBer(plaintext, limits, (der) => {
      const fields = DerReader.sequence(der, 'private key');
      if (fields.smallInteger() > 1) fields.fail('its version is unknown');
      do fields.skip();
      while (fields.peek() !== undefined);
    });
    return plaintext;
  } catch (error) {
    throw error instanceof KeyslotError ? wrongPassphrase() : error;
  }
}
