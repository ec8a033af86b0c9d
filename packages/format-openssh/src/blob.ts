import {
  badSignature,
  bytes,
  type Digests,
  type Entry,
  type Fact,
  type Key,
  type KeyAttributes,
  KeyslotError,
  type ReadContext,
  type Signed,
  snapshot,
  wire,
} from '@keyslot/core';
import { type Certificate, readCertificate, WHAT } from './certificate.js';
import { blockOf, type KeyType, keyTypeOf, type Members, membersOf, readKeyType } from './key-types.js';
import { isPlainHolder, isRevoked, marksOfLine } from './marks.js';
import { verifySignature } from './signature.js';

/** A public key as SSH sends it: its type's name, then its fields. */
export interface Blob {
  readonly encoded: Uint8Array;
  readonly type: KeyType;
  readonly members: Members;
  /** The key alone, which is what OpenSSH takes a certificate's fingerprint of. */
  readonly plain: () => Uint8Array;
  readonly certificate?: Certificate;
}

export function decodeBlob(encoded: Uint8Array): Blob {
  const fields = new wire.Reader(encoded, WHAT);
  const { type, isCertificate } = readKeyType(fields);
  if (isCertificate) fields.string();
  const start = encoded.length - fields.remaining;
  const members = type.readPublic(fields);
  const own = encoded.subarray(start, encoded.length - fields.remaining);
  // OpenSSH drops the needless zeros before a number.
  const plain = () => (type.fits(members) ? encodeBlob(members) : bytes.concat(wire.string(type.name), own));
  const certificate = isCertificate ? readCertificate(fields, encoded) : undefined;
  fields.end();
  return { encoded, type, members, plain, certificate };
}

export function encodeBlob(members: Members): Uint8Array {
  const type = keyTypeOf(members);
  return bytes.concat(wire.string(type.name), ...type.writePublic(members));
}

/** The certificate or FIDO key that a key came as, or else its plain form. */
export function blobOf(key: Key, allowLoss?: boolean): Uint8Array {
  const { sshBlob } = key.attributes;
  return (
    (sshBlob === undefined ? undefined : bytes.decodeBase64(sshBlob)) ??
    encodeBlob(membersOf(key.withoutMarks(), true, allowLoss))
  );
}

export function blobFingerprint(plain: Uint8Array, digests: Digests): string {
  return `SHA256:${bytes.encodeBase64(digests.byName('sha256').hash(plain)).replace('=', '')}`;
}

function factsOf(
  { plain, members: { application }, certificate }: Blob,
  options: string | undefined,
  digests: Digests,
): Fact[] {
  const facts: Fact[] = [
    { name: 'sshFingerprint', label: 'SSH fingerprint', value: blobFingerprint(plain(), digests) },
  ];
  if (typeof application === 'string')
    facts.push({
      name: 'sshApplication',
      label: 'Security key',
      value: application,
      text: `FIDO, for ${application}`,
    });
  if (certificate)
    facts.push(...snapshot(certificate.facts), {
      name: 'sshAuthority',
      label: 'Signed by',
      value: blobFingerprint(certificate.authority, digests),
    });
  if (options !== undefined) facts.push({ name: 'sshOptions', label: 'SSH options', value: options });
  if (isRevoked(options))
    facts.push({ name: 'sshRevoked', label: 'Revoked', value: true, text: 'yes, by @revoked' });
  return facts;
}

function signatureOf(certificate: Certificate, context: ReadContext): Signed {
  const authority = () => {
    const blob = decodeBlob(certificate.authority);
    if (blob.certificate) throw badSignature('its CA is a certificate itself, which OpenSSH does not allow');
    return blob;
  };
  const signer = () => {
    const [entry] = context.read(blockOf(authority().members));
    if (entry?.key) return entry.key;
    throw entry?.error ?? new KeyslotError('MALFORMED', "The certificate's CA has no key.");
  };
  return {
    name: certificate.signatureName,
    signer,
    async verify(key) {
      const named = signer();
      if (!named.equals(key)) throw badSignature('it names another CA');
      const ban = key.marks.find(({ restricts, purposes }) => restricts && !purposes);
      if (ban) throw badSignature(`its CA is ${ban.text}`);
      if (isPlainHolder(key))
        throw badSignature("its CA's key is listed for a host or user, without cert-authority");
      await verifySignature(certificate, authority(), named, context.services.digests);
    },
  };
}

/** The entries for a blob, or for the private `members` that belong to it. */
export function entriesOf(
  blob: Blob,
  attributes: KeyAttributes,
  context: ReadContext,
  members = blob.members,
): Entry[] {
  const { certificate, type, encoded } = blob;
  const isMoreThanKey = certificate !== undefined || !type.fits(members);
  const all = isMoreThanKey ? { ...attributes, sshBlob: bytes.encodeBase64(encoded) } : attributes;
  const marks = marksOfLine(attributes.sshOptions, certificate !== undefined);
  return context.read(blockOf(members), marks ? { ...all, marks: snapshot(marks) } : all).map((entry) => ({
    ...entry,
    ...(marks && { marks }),
    facts: () => factsOf(blob, attributes.sshOptions, context.services.digests),
    ...(certificate && { signed: signatureOf(certificate, context) }),
  }));
}
