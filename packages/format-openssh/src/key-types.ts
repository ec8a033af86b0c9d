import { bytes, ensureValid, type Jwk, jwkBytes, KeyslotError, quote } from '@keyslot/core';
import { mpint, string, type WireReader } from './wire.js';

/** How one kind of SSH key maps to a JWK. The fields follow the type's name. */
export interface KeyType {
  readonly name: string;
  fits(jwk: Jwk): boolean;
  readPublic(fields: WireReader): Jwk;
  readPrivate(fields: WireReader): Jwk;
  writePublic(jwk: Jwk): Uint8Array[];
  writePrivate(jwk: Jwk): Uint8Array[];
}

const base64 = bytes.encodeBase64Url;
const readNumbers = (fields: WireReader, members: readonly string[]) =>
  Object.fromEntries(members.map((member) => [member, base64(fields.mpint())]));
const writeNumbers = (jwk: Jwk, members: readonly string[]) =>
  members.map((member) => mpint(jwkBytes(jwk, member)));

const RSA_PUBLIC = ['e', 'n'];
const RSA_PRIVATE = ['n', 'e', 'd', 'qi', 'p', 'q'];

/** RFC 4253 section 6.6. */
const rsa: KeyType = {
  name: 'ssh-rsa',
  fits: ({ kty, oth }) => kty === 'RSA' && !oth,
  readPublic: (fields) => ({ kty: 'RSA', ...readNumbers(fields, RSA_PUBLIC) }),
  readPrivate: (fields) => ({ kty: 'RSA', ...readNumbers(fields, RSA_PRIVATE) }),
  writePublic: (jwk) => writeNumbers(jwk, RSA_PUBLIC),
  writePrivate: (jwk) => writeNumbers(jwk, RSA_PRIVATE),
};

/** RFC 5656 section 3.1. */
function ecdsa(bits: number): KeyType {
  const [curve, crv, width] = [`nistp${bits}`, `P-${bits}`, Math.ceil(bits / 8)];
  const readPublic = (fields: WireReader) => {
    if (fields.text() !== curve) fields.fail('it names two different curves');
    const point = fields.string();
    if (point[0] !== 4 || point.length !== 1 + 2 * width)
      fields.fail('its point is not an uncompressed one of that curve');
    return { kty: 'EC', crv, x: base64(point.subarray(1, 1 + width)), y: base64(point.subarray(1 + width)) };
  };
  const writePublic = (jwk: Jwk) => [
    string(curve),
    string(bytes.concat(Uint8Array.of(4), jwkBytes(jwk, 'x'), jwkBytes(jwk, 'y'))),
  ];
  return {
    name: `ecdsa-sha2-${curve}`,
    fits: (jwk) => jwk.crv === crv,
    readPublic,
    readPrivate: (fields) => ({ ...readPublic(fields), ...readNumbers(fields, ['d']) }),
    writePublic,
    writePrivate: (jwk) => [...writePublic(jwk), ...writeNumbers(jwk, ['d'])],
  };
}

/** RFC 8709 section 4. The private field is the seed, then the public key again. */
const ed25519: KeyType = {
  name: 'ssh-ed25519',
  fits: ({ crv }) => crv === 'Ed25519',
  readPublic: (fields) => ({ kty: 'OKP', crv: 'Ed25519', x: base64(fields.string()) }),
  readPrivate(fields) {
    const half = this.readPublic(fields);
    const pair = fields.string();
    ensureValid(base64(pair.subarray(32)) === half.x, 'it holds two different public keys');
    return { ...half, d: base64(pair.subarray(0, 32)) };
  },
  writePublic: (jwk) => [string(jwkBytes(jwk, 'x'))],
  writePrivate(jwk) {
    return [...this.writePublic(jwk), string(bytes.concat(jwkBytes(jwk, 'd'), jwkBytes(jwk, 'x')))];
  },
};

const KEY_TYPES = [rsa, ecdsa(256), ecdsa(384), ecdsa(521), ed25519];

export function readKeyType(fields: WireReader): KeyType {
  const name = fields.text();
  const type = KEY_TYPES.find((known) => known.name === name);
  if (type) return type;
  // With a damaged length, the "name" could run on into the key.
  if (!/^[\w@.-]{1,64}$/.test(name)) fields.fail('its type has no proper name');
  const what = name.includes('-cert-')
    ? 'An OpenSSH certificate'
    : name.startsWith('sk-')
      ? 'A key on a FIDO security key'
      : 'This kind of OpenSSH key';
  throw new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    `${what} (${quote(name)}) is not supported. Keyslot reads plain RSA, ECDSA and Ed25519 keys.`,
  );
}

export function keyTypeOf(jwk: Jwk): KeyType {
  const type = KEY_TYPES.find((known) => known.fits(jwk));
  if (type) return type;
  throw noSshForm();
}

export function noSshForm(): KeyslotError {
  return new KeyslotError(
    'UNSUPPORTED_OPERATION',
    'OpenSSH has no form for this key. It takes two-prime RSA, Ed25519, and EC on P-256, P-384 and P-521.',
  );
}
