import {
  badSignature,
  bytes,
  type Digests,
  type Fact,
  type Key,
  type SignOptions,
  wire,
} from '@keyslot/core';
import type { KeyType, Members } from './key-types.js';

// OpenSSH's PROTOCOL.certkeys.

export const WHAT = 'OpenSSH key';
// OpenSSH itself takes 256 principals.
const LONGEST_LIST = 4096;
// The end of the year 9999. "Forever" is beyond it.
const LAST_SECOND = 253_402_300_799;
const KINDS: Readonly<Record<number, string>> = { 1: 'user', 2: 'host' };
const DIGESTS: Readonly<Record<string, string>> = {
  'ssh-rsa': 'sha1',
  'rsa-sha2-256': 'sha256',
  'rsa-sha2-512': 'sha512',
  'ssh-dss': 'sha1',
  'ecdsa-sha2-nistp256': 'sha256',
  'ecdsa-sha2-nistp384': 'sha384',
  'ecdsa-sha2-nistp521': 'sha512',
  'sk-ecdsa-sha2-nistp256@openssh.com': 'sha256',
};

export interface Certificate {
  readonly facts: readonly Fact[];
  /** The CA's public key. */
  readonly authority: Uint8Array;
  readonly body: Uint8Array;
  readonly signatureName: string;
  /** What follows that name. */
  readonly signature: Uint8Array;
}

function listIn<T>(fields: wire.Reader, readOne: (list: wire.Reader) => T): T[] {
  const [list, found] = [new wire.Reader(fields.string(), WHAT), [] as T[]];
  while (list.remaining > 0)
    if (found.push(readOne(list)) > LONGEST_LIST) list.fail('a list is absurdly long');
  return found;
}

function readOption(list: wire.Reader): string {
  const [name, data] = [list.text(), list.string()];
  const value = new wire.Reader(data, WHAT);
  if (data.length === 0) return name;
  const isText = data.length >= 4 && value.uint() === value.remaining;
  return `${name}=${isText ? new wire.Reader(data, WHAT).text() : bytes.toHex(data)}`;
}

/** Reads what follows the key's own fields. */
export function readCertificate(fields: wire.Reader, blob: Uint8Array): Certificate {
  const serial = String(bytes.toBigInt(fields.take(8)));
  const kind = KINDS[fields.uint()] ?? fields.fail('it is neither for a user nor for a host');
  const id = fields.text();
  const principals = listIn(fields, (list) => list.text());
  const [start, end] = [fields.uint(8), fields.uint(8)];
  const date = (seconds: number) => new Date(Math.min(seconds, LAST_SECOND) * 1000).toISOString();
  const [options, extensions] = [listIn(fields, readOption), listIn(fields, readOption)];
  fields.string();
  const authority = fields.string();
  const body = blob.slice(0, blob.length - fields.remaining);
  const signature = new wire.Reader(fields.string(), WHAT);
  const facts: Fact[] = [
    { name: 'sshCertificate', label: 'SSH certificate', value: kind, text: `for a ${kind}` },
    { name: 'sshKeyId', label: 'Identity', value: id },
    { name: 'sshSerial', label: 'Serial', value: serial },
    {
      name: 'sshPrincipals',
      label: 'Principals',
      value: principals,
      text: principals.join(', ') || 'none, which may stand for any',
    },
    { name: 'notBefore', value: date(start) },
    { name: 'notAfter', value: end > LAST_SECOND ? undefined : date(end) },
    { name: 'sshCriticalOptions', label: 'Critical options', value: options },
    { name: 'sshExtensions', label: 'Extensions', value: extensions },
  ];
  return { facts, authority, body, signatureName: signature.text(), signature: signature.rest() };
}

/** RFC 5656 section 3.1.2. */
function fixedWidth(encoded: Uint8Array, width: number): Uint8Array {
  const fields = new wire.Reader(encoded, 'signature');
  const numbers = [fields.mpint(), fields.mpint()];
  fields.end();
  if (numbers.some(({ length }) => length > width)) throw badSignature('its numbers are too long');
  return bytes.concat(...numbers.map((number) => bytes.pad(number, width)));
}

export async function verifyCertificate(
  { body, signatureName, signature: encoded }: Certificate,
  { type, members }: { type: KeyType; members: Members },
  key: Key,
  digests: Digests,
): Promise<void> {
  if (signatureName.replace(/^rsa-sha2-(256|512)$/, 'ssh-rsa') !== type.name)
    throw badSignature("its algorithm does not fit the CA's key");
  const fields = new wire.Reader(encoded, 'signature');
  let [signature, data] = [fields.string(), body];
  if (type.isFido) {
    // PROTOCOL.u2f: the security key signs its flags and counter between two hashes.
    const sha256 = digests.byName('sha256');
    data = bytes.concat(
      sha256.hash(new TextEncoder().encode(String(members.application))),
      fields.take(5),
      sha256.hash(body),
    );
  }
  fields.end();
  const options: SignOptions = { digest: DIGESTS[signatureName] };
  if (members.kty === 'EC') signature = fixedWidth(signature, Math.ceil(key.bits / 8));
  if (members.kty === 'RSA') signature = bytes.pad(signature, key.size);
  else if (members.kty !== 'OKP') options.dsaEncoding = 'ieee-p1363';
  await key.verify(data, signature, options);
}
