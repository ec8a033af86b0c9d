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

const isKeystore = (entries: readonly Entry[]) =>
  entries.filter(isCertificate).every(({ unordered }) => unordered);

const ambiguous = (message: string) => new KeyslotError('AMBIGUOUS', message);

function outOfOrder(first: Candidate, why: string): KeyslotError {
  return ambiguous(
    `The certificates are out of order: the first, ${titleOf(first.certificate)}, ${why}. Put the leaf first, as sortChain does.`,
  );
}

/** `openssl req -x509` calls a server's own certificate a CA. It gives it no usage for that, as a true root has. */
const mayBeSelfSignedLeaf = ({ isSelfIssued, fieldsIfSound: fields }: Candidate) =>
  isSelfIssued &&
  (fields?.keyUsage?.includes('keyCertSign') !== true ||
    fields.altNames.some(({ form }) => form === 'dns' || form === 'ip'));

function onlyLeaf(keys: Keyslot, certificates: readonly Encoded[]): Encoded {
  const all = certificates.flatMap(
    (entry) => unless(() => ({ entry, candidate: candidateOf(keys, entry) })) ?? [],
  );
  const named = new Set(all.flatMap(({ candidate }) => (candidate.isSelfIssued ? [] : candidate.issuer)));
  const lone = all.filter(({ candidate }) => mayBeSelfSignedLeaf(candidate) && !named.has(candidate.subject));
  const [leaf, ...others] = [...leavesOf(certificates), ...lone.map(({ entry }) => entry)];
  if (leaf && others.every(({ der }) => bytes.equal(der, leaf.der))) return leaf;
  throw ambiguous(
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
    if (
      mayIssue(first) &&
      first.isSelfIssued &&
      !isAbove &&
      !other.isSelfIssued &&
      first.keyIdFits(first) !== false
    )
      throw outOfOrder(first, `is a root, and ${titleOf(other.certificate)} is none`);
    if (mayIssue(first) && !mayIssue(other))
      throw outOfOrder(first, `is a CA, and ${titleOf(other.certificate)} is none`);
  }
}

const ownersOf = (holders: readonly Entry[], certificates: readonly Encoded[]) =>
  holders.flatMap(({ key }) => (key && certificateOf(key, certificates)) ?? []);

/** A keystore is about its key, and not about the certificates that it only trusts. */
function leafOfStore(keys: Keyslot, own: readonly Entry[]): Encoded {
  const [stored, secrets] = [own.filter(isCertificate), own.filter(({ kind }) => kind === 'private')];
  if (secrets.some(({ key }) => secrets.length > 1 && !(key && secrets[0]?.key?.equals(key))))
    throw ambiguous('The keystore has several private keys. Give the certificate to validate by itself.');
  const [owner] = ownersOf(secrets, stored);
  // A server presents the one that the store ties to the key, which may be the expired or revoked one.
  if (stored.some(({ key, der }) => key && owner?.key?.equals(key) && !bytes.equal(der, owner.der)))
    throw ambiguous('The keystore has several certificates for its key. Give the one to validate by itself.');
  const isTrusted = ({ marks }: Entry) => marks?.some(({ name }) => name === 'trusted');
  return owner ?? onlyLeaf(keys, secrets.length > 0 ? stored.filter((each) => !isTrusted(each)) : stored);
}

function leafAmong(keys: Keyslot, inputs: readonly (readonly Entry[])[]): Candidate {
  const [own = []] = inputs;
  const [first, ...others] = inputs.flat().filter(isCertificate);
  if (!first) throw new KeyslotError('NOT_FOUND', 'There is no certificate to validate: the list is empty.');
  if (first.inSignedMessage)
    throw ambiguous(
      "This is a signed message, which may carry anybody's certificates. To validate its signer, use verifyFile (keyslot verify-file).",
    );
  const secrets = inputs.flat().filter(({ kind, key }) => kind === 'private' && key);
  const owners = ownersOf(secrets, [first, ...others]);
  if (owners.length === 0 && first.key && secrets.length > 0)
    throw ambiguous(
      'The private key belongs to none of the certificates, so its own may be missing. Add that, or leave the key out.',
    );
  if (others.length === 0) return candidateOf(keys, first);
  const isStore = isKeystore(own);
  const chosen = isStore ? leafOfStore(keys, own) : first;
  const leaf = candidateOf(keys, chosen);
  const isQuoted =
    first.amidText && first.label === undefined && own.some(({ label }) => label !== undefined);
  if (!isStore && (isQuoted || !principalEntries(own).includes(first)))
    throw outOfOrder(leaf, 'is only quoted, before others that are PEM');
  if (owners.length > 0 && !owners.some(({ key }) => key && chosen.key?.equals(key)))
    throw outOfOrder(leaf, 'is not that of the private key');
  const later = isStore ? inputs.slice(1).flat().filter(isCertificate) : others;
  if (isCa(leaf) !== false)
    assertInOrder(
      leaf,
      later.flatMap((entry) => unless(() => candidateOf(keys, entry)) ?? []),
    );
  return leaf;
}

/** Where the leaf's own certificate is missing, its CA must not be validated in its place. */
function assertNoneMissing(leaf: Candidate, own: readonly Entry[]): void {
  const title = titleOf(leaf.certificate);
  const isOwn = ({ key }: Entry) => key && leaf.keyIfSound?.equals(key);
  if (mayIssue(leaf) && !leaf.isSelfIssued && own.some(({ kind, key }) => kind === 'private' && !key))
    throw ambiguous(
      `The private key cannot be opened, so it is not known whether ${title}, which is a CA, is its certificate. Give the passphrase, or leave the key out.`,
    );
  const stated = principalEntries(own).filter(({ kind }) => kind === 'request' || kind === 'public');
  if (stated.length > 0 && !stated.some(isOwn))
    throw ambiguous(
      `The input also holds a ${stated[0]?.kind === 'request' ? 'request' : 'public key'} for another key than that of ${title}. Give the certificate to validate without it.`,
    );
}

/** Each of `inputs` holds a certificate, and the first holds the leaf. */
export function chosenLeaf(keys: Keyslot, inputs: readonly (readonly Entry[])[]): Candidate {
  const leaf = leafAmong(keys, inputs);
  assertNoneMissing(leaf, inputs[0] ?? []);
  return leaf;
}

/** Some CAs share their leaf's name, or do not say that they are CAs. Only the path then shows which is above the other. */
export function assertNoneBelow(
  keys: Keyslot,
  inputs: readonly (readonly Entry[])[],
  path: readonly Candidate[],
): void {
  const [leaf, isAnchor] = [path.at(-1), path.length === 1];
  if (!leaf || !(isAnchor || mayIssue(leaf))) return;
  for (const entry of inputs
    .slice(isKeystore(inputs[0] ?? []) ? 1 : 0)
    .flat()
    .filter(isCertificate)) {
    const other = unless(() => candidateOf(keys, entry));
    const isBelow = other?.issuer === leaf.subject && other.keyIdFits(leaf) !== false;
    if (isBelow && (isAnchor || other.isSelfIssued) && !path.some((each) => each.hasKeyOf(other)))
      throw outOfOrder(leaf, `may be the issuer of a later one, ${titleOf(other.certificate)}`);
  }
}
