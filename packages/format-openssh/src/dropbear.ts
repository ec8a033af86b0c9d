import { type BinaryBlock, type Entry, KeyslotError, wire } from '@keyslot/core';

// Dropbear stores a private key as SSH sends a public one, with the secret numbers added.
const PUBLIC_FIELDS: Readonly<Record<string, number>> = {
  'ssh-rsa': 2,
  'ssh-dss': 4,
  'ssh-ed25519': 1,
  'ecdsa-sha2-nistp256': 2,
  'ecdsa-sha2-nistp384': 2,
  'ecdsa-sha2-nistp521': 2,
};
// For Ed25519, the seed and the public key share one field.
const ED25519_SECRET_LENGTH = 64;
const SHORTEST_SECRET = 16;

function isDropbearKey(data: Uint8Array): boolean {
  const fields = new wire.Reader(data, 'key');
  try {
    const type = fields.text();
    if (!Object.hasOwn(PUBLIC_FIELDS, type)) return false;
    const values = Array.from({ length: PUBLIC_FIELDS[type] ?? 0 }, () => fields.string());
    return type === 'ssh-ed25519'
      ? values[0]?.length === ED25519_SECRET_LENGTH
      : fields.string().length >= SHORTEST_SECRET;
  } catch (error) {
    if (error instanceof KeyslotError) return false;
    throw error;
  }
}

export function refuseDropbear({ bytes }: BinaryBlock): Entry[] | undefined {
  if (bytes[0] !== 0 || !isDropbearKey(bytes)) return undefined;
  const message =
    'This is a Dropbear private key. Convert it with: dropbearconvert dropbear openssh FILE OUT';
  return [{ kind: 'unknown', error: new KeyslotError('UNSUPPORTED_FORMAT', message) }];
}
