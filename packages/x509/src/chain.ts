import { chainsOf, type Key, KeyslotError } from '@keyslot/core';
import type { Certificate } from './certificate.js';

function holds(certificate: Certificate, key: Key): boolean {
  try {
    return certificate.publicKey.equals(key);
  } catch (error) {
    if (error instanceof KeyslotError) return false;
    throw error;
  }
}

/**
 * Orders certificates as web servers want them: each before its issuer, starting with that of `key` if one is given.
 * Repeats are dropped, and nothing else. No signature is checked.
 */
export function sortChain(certificates: readonly Certificate[], key?: Key): Certificate[] {
  const encoded = certificates.map((certificate) => ({
    certificate,
    der: certificate.export({ format: 'der' }),
  }));
  return chainsOf(encoded, ({ certificate }) => key !== undefined && holds(certificate, key))
    .flat()
    .map(({ certificate }) => certificate);
}
