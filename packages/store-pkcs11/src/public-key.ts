import { bytes, der, KeyslotError } from '@keyslot/core';
import { CKK } from './constants.js';
import { ulongAt } from './cryptoki.js';
import type { Session } from './session.js';

const RSA = '1.2.840.113549.1.1.1';
const EC = '1.2.840.10045.2.1';
const ED25519 = '1.3.101.112';
const ED448 = '1.3.101.113';
const ED25519_BYTES = 32;
const ED448_BYTES = 57;
// An uncompressed point on each usual curve. No point in an OCTET STRING has one of these lengths.
const BARE_LENGTHS = [20, 24, 28, 32, 40, 48, 64, 66].map((field) => 1 + 2 * field);

function spki(oid: string, parameters: Uint8Array | undefined, key: Uint8Array): Uint8Array {
  return der.encode(der.sequence(der.algorithm(oid, parameters), der.bitString(key)));
}

/** CKA_EC_POINT is an OCTET STRING by the standard, and bare on some tokens. A point starts with the same byte. */
function readings(point: Uint8Array): Uint8Array[] {
  if (BARE_LENGTHS.includes(point.length)) return [point];
  const inner = [2, 3].map((header) => point.subarray(header));
  return [...inner.filter((each) => bytes.equal(der.encode(der.octetString(each)), point)), point];
}

export async function keyTypeOf(session: Session, object: bigint): Promise<number | undefined> {
  const type = await session.get(object, 'KEY_TYPE');
  return type && Number(ulongAt(type));
}

/** The SubjectPublicKeyInfo that a key object shows, if it shows one. */
export async function publicKeyOf(session: Session, object: bigint): Promise<Uint8Array | undefined> {
  const type = await keyTypeOf(session, object);
  if (type === CKK.RSA) {
    const [n, e] = [await session.get(object, 'MODULUS'), await session.get(object, 'PUBLIC_EXPONENT')];
    if (n && e)
      return spki(RSA, der.encode(der.NULL), der.encode(der.sequence(der.integer(n), der.integer(e))));
  } else if (type === CKK.EC || type === CKK.EC_EDWARDS) {
    const point = await session.get(object, 'EC_POINT');
    const candidates = point ? readings(point) : [];
    const weierstrass = candidates.find((each) => [2, 3, 4].includes(each[0] ?? 0));
    if (type === CKK.EC && weierstrass) return spki(EC, await session.get(object, 'EC_PARAMS'), weierstrass);
    const edwards = candidates.find(({ length }) => length === ED25519_BYTES || length === ED448_BYTES);
    if (edwards && (await isEdwards(session, object)))
      return spki(edwards.length === ED25519_BYTES ? ED25519 : ED448, undefined, edwards);
  } else if (!(await session.get(object, 'PUBLIC_KEY_INFO'))) {
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `The token's key is of type 0x${type?.toString(16) ?? '?'}, and this store knows RSA, EC and Edwards keys.`,
    );
  }
  return session.get(object, 'PUBLIC_KEY_INFO');
}

/** SoftHSM files X25519 keys under the Edwards type. The curve is given by name or by OID. */
async function isEdwards(session: Session, object: bigint): Promise<boolean> {
  const curve = (await session.get(object, 'EC_PARAMS')) ?? new Uint8Array();
  const oids = [ED25519, ED448, '1.3.6.1.4.1.11591.15.1'];
  return (
    /edwards/i.test(new TextDecoder().decode(curve)) ||
    oids.some((oid) => bytes.equal(der.encode(der.oid(oid)), curve))
  );
}
