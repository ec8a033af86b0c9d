import { type Key, KeyslotError } from '@keyslot/core';
import type { Certificate } from '../items/certificate.js';
import type { Crl } from '../items/crl.js';
import type { Candidate } from './candidate.js';
import { untrusted } from './untrusted.js';

// The only steps that depend on an algorithm. They go through its method's slots.

/** What is wrong with a signature. `text` completes "It". */
export interface SignatureFault {
  readonly reason: 'bad-signature' | 'weak-signature';
  readonly text: string;
}

const lowerAdvice = (least: number) => `and ${least} are needed. Have it replaced, or lower minSecurityBits.`;

/** A signature of an unknown algorithm is no fault, and throws `UNSUPPORTED_ALGORITHM`. */
export async function signatureFault(item: Certificate | Crl, key: Key): Promise<SignatureFault | undefined> {
  try {
    await item.verify(key);
    return undefined;
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    if (error.code === 'POLICY')
      return { reason: 'weak-signature', text: `has a signature that is not allowed. ${error.message}` };
    if (!['BAD_SIGNATURE', 'MALFORMED', 'INVALID_KEY'].includes(error.code)) throw error;
    return { reason: 'bad-signature', text: error.message };
  }
}

/** For a signature that holds. One whose method states no strength for it is as strong as its key. */
export function weaknessOf({ signatureInfo }: Certificate | Crl, least: number): SignatureFault | undefined {
  const { name, securityBits, valid, digest } = signatureInfo;
  if (securityBits >= least || (!valid && digest === undefined)) return undefined;
  return {
    reason: 'weak-signature',
    text: `is signed with ${name}, which gives ${securityBits} bits of security, ${lowerAdvice(least)}`,
  };
}

/** RFC 5280 section 6.1.4 (d) to (f): a key that lacks parameters has those of its issuer. */
export function workingKey({ certificate, key }: Candidate, above: Key | undefined): Key {
  if (!key.missingParameters) return key;
  if (above?.algorithm !== key.algorithm)
    throw untrusted(
      'malformed',
      certificate,
      `has a ${key.algorithm} key with no parameters, and no issuer that gives them.`,
    );
  try {
    return key.withParameters(above);
  } catch (error) {
    if (!(error instanceof KeyslotError) || !['POLICY', 'INVALID_KEY'].includes(error.code)) throw error;
    throw untrusted('weak-key', certificate, `has a key that cannot be used. ${error.message}`);
  }
}

export function checkStrength(
  { certificate }: Candidate,
  { algorithm, bits, securityBits }: Key,
  least: number,
): void {
  if (securityBits >= least) return;
  throw untrusted(
    'weak-key',
    certificate,
    `has a ${bits}-bit ${algorithm} key, which gives ${securityBits} bits of security, ${lowerAdvice(least)}`,
  );
}
