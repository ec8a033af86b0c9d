import { bytes, type Jwk } from '@keyslot/core';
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
