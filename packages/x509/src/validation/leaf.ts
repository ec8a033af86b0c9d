import {
  bytes,
  certificateOf,
  type Entry,
  type Keyslot,
  KeyslotError,
  leavesOf,
  principalEntries,
} from '@keyslot/core';
import { type Candidate, unless } from './candidate.js';
import { candidateOf } from './inputs.js';
import { titleOf } from './untrusted.js';

// Which certificate of several the caller means. Where they have an order it is the first, as in TLS, or none at all:
// whoever sent the others must not be able to have one of them validated in its place.

type Encoded = Entry & { der: Uint8Array };

const isCertificate = (entry: Entry): entry is Encoded =>
  entry.kind === 'certificate' && entry.der !== undefined;

function outOfOrder(first: Candidate, why: string): KeyslotError {
  return new KeyslotError(
    'AMBIGUOUS',
    `The certificates are out of order: the first, ${titleOf(first.certificate)}, ${why}. Put the leaf first, as sortChain does.`,
  );
}

function onlyLeaf(certificates: readonly Encoded[]): Encoded {
  const [leaf, ...others] = leavesOf(certificates);
  if (leaf && others.every(({ der }) => bytes.equal(der, leaf.der))) return leaf;
  throw new KeyslotError(
    'AMBIGUOUS',
    'The bundle has no one leaf. Give the certificate to validate by itself, and the bundle as intermediates.',
  );
}

/** A version 1 certificate cannot say what it is. */
const isCa = ({ fieldsIfSound: fields }: Candidate) =>
  fields?.version === 1 ? undefined : (fields?.basicConstraints?.ca ?? false);

const mayIssue = (each: Candidate) => isCa(each) ?? each.isSelfIssued;

function assertInOrder(first: Candidate, others: readonly Candidate[]): void {
  for (const other of others) {
    if (other.subject === first.subject && other.hasKeyOf(first)) continue;
    // In a loop of cross-signs, or a change of keys, each is the issuer of the other.
    const isBelow = other.issuer === first.subject && other.keyIdFits(first) !== false;
    const isAbove = first.issuer === other.subject && first.keyIdFits(other) !== false;
    if (isBelow && !isAbove) throw outOfOrder(first, `is the issuer of ${titleOf(other.certificate)}`);
    if (mayIssue(first) && !mayIssue(other))
      throw outOfOrder(first, `is a CA, and ${titleOf(other.certificate)} is none`);
  }
}

export function chosenLeaf(keys: Keyslot, entries: readonly Entry[]): Candidate {
  const certificates = principalEntries(entries).filter(isCertificate);
  const [first, ...others] = certificates;
  if (!first)
    throw new KeyslotError('NOT_FOUND', 'The leaf holds no certificate, but for one that it quotes.');
  if (others.length === 0) return candidateOf(keys, first);
  const owned = entries.flatMap(
    ({ kind, key }) => (kind === 'private' && key && certificateOf(key, certificates)) || [],
  );
  // A keystore has no order, and is about its key.
  if (owned.length > 0 && certificates.every(({ label }) => label === undefined))
    return candidateOf(keys, onlyLeaf(owned));
  if (certificates.every(({ unordered }) => unordered)) return candidateOf(keys, onlyLeaf(certificates));
  const leaf = candidateOf(keys, first);
  if (owned.length > 0 && !owned.some(({ key }) => key && first.key?.equals(key)))
    throw outOfOrder(leaf, 'is not that of the private key');
  if (isCa(leaf) !== false)
    assertInOrder(
      leaf,
      others.flatMap((entry) => unless(() => candidateOf(keys, entry)) ?? []),
    );
  return leaf;
}
