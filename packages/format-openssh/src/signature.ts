import {
  badSignature,
  bytes,
  type Digests,
  type Key,
  KeyslotError,
  type SignOptions,
  wire,
} from '@keyslot/core';
import { signedByFido, WEBAUTHN } from './fido.js';
import type { KeyType, Members } from './key-types.js';

// A signature as SSH encodes it: the algorithm's name, and then a string (RFC 4253 section 6.6).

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

export interface SignedData {
  readonly body: Uint8Array;
  readonly signatureName: string;
  /** What follows that name. */
  readonly signature: Uint8Array;
}

/** RFC 5656 section 3.1.2. */
function fixedWidth(encoded: Uint8Array, width: number): Uint8Array {
  const fields = new wire.Reader(encoded, 'signature');
  const numbers = [fields.mpint(), fields.mpint()];
  fields.end();
  if (numbers.some(({ length }) => length > width)) throw badSignature('its numbers are too long');
  return bytes.concat(...numbers.map((number) => bytes.pad(number, width)));
}

export async function verifySignature(
  { body, signatureName, signature: encoded }: SignedData,
  { type, members }: { type: KeyType; members: Members },
  key: Key,
  digests: Digests,
): Promise<void> {
  const name = signatureName === WEBAUTHN ? WEBAUTHN.replace('webauthn-', '') : signatureName;
  if (name.replace(/^rsa-sha2-(256|512)$/, 'ssh-rsa') !== type.name)
    throw badSignature("its algorithm does not fit the signer's key");
  const fields = new wire.Reader(encoded, 'signature');
  let signature = fields.string();
  const data = type.isFido
    ? signedByFido(fields, { body, signatureName }, String(members.application), digests)
    : body;
  fields.end();
  const options: SignOptions = { digest: DIGESTS[name] };
  if (members.kty === 'EC') signature = fixedWidth(signature, Math.ceil(key.bits / 8));
  if (members.kty === 'RSA') signature = bytes.pad(signature, key.size);
  else if (members.kty !== 'OKP') options.dsaEncoding = 'ieee-p1363';
  await key.verify(data, signature, options);
}

/** RSA signs with SHA-512 as ssh-keygen does, unless it is held elsewhere and bound to SHA-256. */
export async function makeSignature(body: Uint8Array, type: KeyType, key: Key): Promise<Uint8Array> {
  if (type.name === 'ssh-dss')
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      'SSH signs with SHA-1 for DSA keys, which is broken. Use another key.',
    );
  const { digest, mandatory } = key.defaultDigest();
  const name =
    type.name === 'ssh-rsa' ? `rsa-sha2-${mandatory && digest === 'sha256' ? 256 : 512}` : type.name;
  const isEcdsa = name.startsWith('ecdsa');
  const made = await key.sign(body, { digest: DIGESTS[name], ...(isEcdsa && { dsaEncoding: 'ieee-p1363' }) });
  const halves = [made.subarray(0, made.length / 2), made.subarray(made.length / 2)];
  return bytes.concat(
    wire.string(name),
    wire.string(isEcdsa ? bytes.concat(...halves.map(wire.mpint)) : made),
  );
}
