import {
  bytes,
  DerReader,
  type Key,
  type Keyslot,
  KeyslotError,
  type Limits,
  Services,
  type SignOptions,
} from '@keyslot/core';
import { algorithm, encode, invalid, type Node, sequence } from '../encoding/asn1.js';
import type { Certificate } from '../items/certificate.js';
import { type ItemKind, signedEntry } from '../items/item.js';
import { extensionValue } from '../extensions/extensions.js';
import { Budget } from '../validation/budget.js';
import { Candidate } from '../validation/candidate.js';
import { nameBeyond } from '../validation/subtrees.js';
import { doubts, isEmptyName, periodDoubts, violations } from './profile.js';
import { chosenItem } from '../items/read.js';

// The signer's side of making an item.

export interface SignerOptions {
  /** The key that signs. */
  key: Key;
  /** The digest and padding, where the key's defaults will not do. */
  signature?: SignOptions;
}

export async function create<Kind extends ItemKind>(
  keys: Keyslot,
  kind: Kind,
  { key, signature }: SignerOptions,
  fields: (signatureAlgorithm: Node) => (Node | false)[],
) {
  const entry = await signedEntry(
    keys,
    key,
    (identifier) => encode(sequence(fields(algorithm(identifier)))),
    signature,
  );
  return chosenItem(keys, [entry], kind);
}

/** Of the options that a signer signs with, those that verifying its earlier items needs too. */
export function unstatedOptions({ registry }: Keyslot, options: SignOptions = {}): SignOptions {
  const specs = registry.options('sign');
  return Object.fromEntries(Object.entries(options).filter(([name]) => specs[name] && !specs[name].isStated));
}

/** RFC 5480 wants a named curve, and only the uncompressed point is sure to be understood. */
export function spkiOf(key: Key): Uint8Array {
  return key.withoutMarks().export({ type: 'spki', format: 'der', canonical: true });
}

/** RFC 5280 section 4.2.1.2, method 1. */
export function keyIdentifier(keys: Keyslot, key: Key): Uint8Array {
  const fields = DerReader.sequence(spkiOf(key), 'public key');
  fields.skip();
  return keys.resolve(Services.digests).byName('sha1').hash(fields.bitString());
}

export function assertIssuer(issuer: Certificate, key: Key): void {
  if ((issuer as Partial<Certificate> | undefined)?.kind !== 'certificate')
    throw invalid('The issuer must be a certificate, from readCertificate.');
  const stated = issuer.publicKey;
  if (!(stated.missingParameters ? stated.withParameters(key) : stated).equals(key)) {
    const message = "The signing key is not the one in the issuer's certificate. Use the issuer's own key.";
    throw new KeyslotError('INVALID_KEY', message);
  }
  if (isEmptyName(issuer.encodedSubject))
    throw invalid('The issuer has no subject, and so can issue nothing.');
}

export function markDoubts({ publicKey }: Certificate): string[] {
  return publicKey.marks.flatMap(({ restricts, text }) => (restricts ? `it is ${text}` : []));
}

/** Dropping what restricts must be asked for, and is a warning even then. */
export function lose(keys: Keyslot, loss: string, isAllowed: boolean | undefined): void {
  if (!isAllowed)
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `${loss} To do so all the same, set allowLoss (--allow-loss).`,
    );
  keys.warn({ code: 'issuance', message: loss });
}

/** Why a verifier may refuse whatever `issuer` signs. */
export function issuerDoubts(keys: Keyslot, issuer: Certificate): string[] {
  const limits = keys.resolve(Services.limits);
  const isCanonical = bytes.equal(
    spkiOf(issuer.publicKey),
    issuer.publicKey.withoutMarks().export({ format: 'der' }),
  );
  return [
    ...periodDoubts(issuer),
    ...markDoubts(issuer),
    ...violations(issuer, limits),
    ...doubts(issuer, limits),
    ...(isCanonical ? [] : ['its key spells out its curve, or compresses its point']),
  ];
}

/** What `validate` would say of the new names under the issuer's own constraints. */
export function constraintDoubts(made: Certificate, issuer: Certificate, limits: Limits): string[] {
  if (!extensionValue(issuer.extensions, 'nameConstraints')) return [];
  try {
    const candidate = new Candidate(made, limits);
    if (made.ca && candidate.isSelfIssued) return [];
    const flaw = nameBeyond(candidate, new Candidate(issuer, limits), new Budget(limits));
    return flaw === undefined ? [] : [`it breaks its issuer's name constraints: it has ${flaw}`];
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    return [
      `its names cannot be held against its issuer's name constraints. ${error.message.replace(/\.$/, '')}`,
    ];
  }
}

export function warnOf(keys: Keyslot, whose: string, flaws: readonly string[]): void {
  for (const flaw of flaws)
    keys.warn({ code: 'issuance', message: `Verifiers may refuse ${whose}: ${flaw}.` });
}
