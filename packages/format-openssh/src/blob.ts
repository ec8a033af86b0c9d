import { bytes, type Digests, type Fact, type Jwk } from '@keyslot/core';
import { keyTypeOf, readKeyType } from './key-types.js';
import { string, WireReader } from './wire.js';

/** A public key as SSH sends it: its type's name, then its fields. */
export function decodeBlob(blob: Uint8Array): Jwk {
  const fields = new WireReader(blob);
  const jwk = readKeyType(fields).readPublic(fields);
  fields.end();
  return jwk;
}

export function encodeBlob(jwk: Jwk): Uint8Array {
  const type = keyTypeOf(jwk);
  return bytes.concat(string(type.name), ...type.writePublic(jwk));
}

export function blobFingerprint(blob: Uint8Array, digests: Digests): string {
  return `SHA256:${bytes.encodeBase64(digests.byName('sha256').hash(blob)).replace('=', '')}`;
}

export function fingerprintFact(jwk: Jwk, digests: Digests): Fact {
  return {
    name: 'sshFingerprint',
    label: 'SSH fingerprint',
    value: blobFingerprint(encodeBlob(jwk), digests),
  };
}
