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

/** Each of `inputs` holds a certificate, and the first holds the leaf. */
export function chosenLeaf(keys: Keyslot, inputs: readonly (readonly Entry[])[]): Candidate {
  const [own = []] = inputs;
  const [first, ...others] = inputs.flat().filter(isCertificate);
  if (!first) throw new KeyslotError('NOT_FOUND', 'There is no certificate to validate: the list is empty.');
  const ownersAmong = (certificates: readonly Encoded[], entries: readonly Entry[]) =>
    entries.flatMap(({ kind, key }) => (kind === 'private' && key && certificateOf(key, certificates)) || []);
  const owners = ownersAmong([first, ...others], inputs.flat());
  if (owners.length === 0 && first.key && inputs.flat().some(({ kind, key }) => kind === 'private' && key))
    throw new KeyslotError(
      'AMBIGUOUS',
      'The private key belongs to none of the certificates, so its own may be missing. Add that, or leave the key out.',
    );
  if (others.length === 0) return candidateOf(keys, first);
  const stored = own.filter(isCertificate);
  if (stored.every(({ unordered }) => unordered)) {
    // A keystore is about its key.
    const holders = ownersAmong(stored, own);
    return candidateOf(keys, onlyLeaf(holders.length > 0 ? holders : stored));
  }
  const leaf = candidateOf(keys, first);
  if (!principalEntries(own).includes(first))
    throw outOfOrder(leaf, 'is only quoted, before others that are PEM');
  if (owners.length > 0 && !owners.some(({ key }) => key && first.key?.equals(key)))
    throw outOfOrder(leaf, 'is not that of the private key');
  if (isCa(leaf) !== false)
    assertInOrder(
      leaf,
      others.flatMap((entry) => unless(() => candidateOf(keys, entry)) ?? []),
    );
  return leaf;
}
