import { certificateOf, chainsOf, type Key, KeyslotError } from '@keyslot/core';
import type { Certificate } from './certificate.js';

function keyIn(certificate: Certificate): Key | undefined {
  try {
    return certificate.publicKey;
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

/**
 * Orders certificates as web servers want them: each before its issuer, starting with that of `key`, or else the leaf.
 * Repeats are dropped, and nothing else. No signature is checked.
 */
export function sortChain(certificates: readonly Certificate[], key?: Key): Certificate[] {
  const restricted = new Map(
    certificates
      .filter(({ marks }) => marks.some(({ restricts }) => restricts))
      .map((each) => [each.fingerprint(), each]),
  );
  const encoded = certificates.map((certificate) => ({
    // Of repeats, one that is rejected is the one to keep.
    certificate: restricted.get(certificate.fingerprint()) ?? certificate,
    der: certificate.der,
    key: keyIn(certificate),
  }));
  const own = key && certificateOf(key, encoded);
  return chainsOf(encoded, (each) => each === own)
    .flat()
    .map(({ certificate }) => certificate);
}
