import {
  type Block,
  bytes,
  der,
  DerReader,
  ensureValid,
  type Jwk,
  jwkBytes,
  type Key,
  KeyslotError,
  quote,
  wire,
} from '@keyslot/core';

/** A key's numbers, under their JWK names. DSA has no JWK, and goes by the letters of FIPS 186. */
export type Members = Readonly<Record<string, unknown>>;

/** How one kind of SSH key maps to its members. The fields follow the type's name. */
export interface KeyType {
  readonly name: string;
  /** Whether the secret is on a FIDO security key. The public fields then end in an application. */
  readonly isFido?: boolean;
  fits(members: Members): boolean;
  readPublic(fields: wire.Reader): Members;
  readPrivate(fields: wire.Reader): Members;
  writePublic(members: Members): Uint8Array[];
  writePrivate(members: Members): Uint8Array[];
}

const { mpint, string } = wire;
const base64 = bytes.encodeBase64Url;
const DSA_OID = '1.2.840.10040.4.1';
const DSA_Q_BITS = 160;

function numeric(name: string, kty: string, publicNames: string[], privateNames: string[]): KeyType {
  const read = (names: string[]) => (fields: wire.Reader) => ({
    kty,
    ...Object.fromEntries(names.map((member) => [member, base64(fields.mpint())])),
  });
  const write = (names: string[]) => (members: Members) =>
    names.map((member) => mpint(jwkBytes(members, member)));
  return {
    name,
    fits: (members) => members.kty === kty && !members.oth,
    readPublic: read(publicNames),
    readPrivate: read(privateNames),
    writePublic: write(publicNames),
    writePrivate: write(privateNames),
  };
}

// RFC 4253 section 6.6.
const rsa = numeric('ssh-rsa', 'RSA', ['e', 'n'], ['n', 'e', 'd', 'qi', 'p', 'q']);
const DSA_NUMBERS = ['p', 'q', 'g', 'y', 'x'];
const dsa = numeric('ssh-dss', 'DSA', DSA_NUMBERS.slice(0, -1), DSA_NUMBERS);

/** RFC 5656 section 3.1. */
function ecdsa(bits: number): KeyType {
  const [curve, crv, width] = [`nistp${bits}`, `P-${bits}`, Math.ceil(bits / 8)];
  const readPublic = (fields: wire.Reader) => {
    if (fields.text() !== curve) fields.fail('it names two different curves');
    const point = fields.string();
    if (point[0] !== 4 || point.length !== 1 + 2 * width)
      fields.fail('its point is not an uncompressed one of that curve');
    return { kty: 'EC', crv, x: base64(point.subarray(1, 1 + width)), y: base64(point.subarray(1 + width)) };
  };
  const writePublic = (jwk: Members) => [
    string(curve),
    string(bytes.concat(Uint8Array.of(4), jwkBytes(jwk, 'x'), jwkBytes(jwk, 'y'))),
  ];
  return {
    name: `ecdsa-sha2-${curve}`,
    fits: (jwk) => jwk.crv === crv,
    readPublic,
    readPrivate: (fields) => ({ ...readPublic(fields), d: base64(fields.mpint()) }),
    writePublic,
    writePrivate: (jwk) => [...writePublic(jwk), mpint(jwkBytes(jwk, 'd'))],
  };
}

/** RFC 8709 section 4. The private field is the seed, then the public key again. */
function eddsa(crv: string, length: number): KeyType {
  const readPublic = (fields: wire.Reader) => ({ kty: 'OKP', crv, x: base64(fields.string()) });
  const writePublic = (jwk: Members) => [string(jwkBytes(jwk, 'x'))];
  return {
    name: `ssh-${crv.toLowerCase()}`,
    fits: (jwk) => jwk.crv === crv,
    readPublic,
    readPrivate(fields) {
      const half = readPublic(fields);
      const pair = fields.string();
      if (pair.length !== 2 * length)
        fields.fail(`its secret has ${pair.length} bytes, and ${crv} needs ${2 * length}`);
      ensureValid(base64(pair.subarray(length)) === half.x, 'it holds two different public keys');
      return { ...half, d: base64(pair.subarray(0, length)) };
    },
    writePublic,
    writePrivate: (jwk) => [
      ...writePublic(jwk),
      string(bytes.concat(jwkBytes(jwk, 'd'), jwkBytes(jwk, 'x'))),
    ],
  };
}

const ed25519 = eddsa('Ed25519', 32);
/** PuTTY and AsyncSSH have it, and OpenSSH does not, so it is only read. */
const ed448: KeyType = { ...eddsa('Ed448', 57), fits: () => false };

/** OpenSSH's PROTOCOL.u2f. The private file adds flags and a handle, and holds no secret that signs. */
function fido(plain: KeyType): KeyType {
  const readPublic = (fields: wire.Reader) => ({ ...plain.readPublic(fields), application: fields.text() });
  return {
    ...plain,
    name: `sk-${plain.name}@openssh.com`,
    isFido: true,
    fits: () => false,
    readPublic,
    readPrivate(fields) {
      const members = readPublic(fields);
      fields.take(1);
      fields.string();
      fields.string();
      return members;
    },
  };
}

const KEY_TYPES = [
  rsa,
  ecdsa(256),
  ecdsa(384),
  ecdsa(521),
  ed25519,
  dsa,
  ed448,
  fido(ecdsa(256)),
  fido(ed25519),
];

export function readKeyType(fields: wire.Reader): { type: KeyType; isCertificate: boolean } {
  const name = fields.text();
  const plain = name.replace('-cert-v01@openssh.com', name.startsWith('sk-') ? '@openssh.com' : '');
  const type = KEY_TYPES.find((known) => known.name === plain);
  if (type) return { type, isCertificate: plain !== name };
  // With a damaged length, the "name" could run on into the key.
  if (!/^[\w@.-]{1,64}$/.test(name)) fields.fail('its type has no proper name');
  throw new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    `This kind of SSH key (${quote(name)}) is not supported. Keyslot reads RSA, DSA, ECDSA and EdDSA keys.`,
  );
}

function noSshForm(): KeyslotError {
  return new KeyslotError(
    'UNSUPPORTED_OPERATION',
    'OpenSSH has no form for this key. It takes two-prime RSA, Ed25519, EC on P-256, P-384 and P-521, and DSA with a q of 160 bits.',
  );
}

export function keyTypeOf(members: Members): KeyType {
  const type = KEY_TYPES.find((known) => known.fits(members));
  if (type) return type;
  throw noSshForm();
}

/** What core reads the key from. */
export function blockOf(members: Members): Block {
  if (members.kty !== 'DSA') return { kind: 'json', value: members };
  const number = (name: string) => der.integer(bytes.decodeBase64Url(String(members[name])) ?? 0);
  const value =
    members.x === undefined
      ? der.sequence(
          der.algorithm(DSA_OID, der.sequence(number('p'), number('q'), number('g'))),
          der.bitString(der.encode(number('y'))),
        )
      : der.sequence(der.integer(0), ...DSA_NUMBERS.map(number));
  return { kind: 'binary', bytes: der.encode(value) };
}

function dsaMembers(key: Key, isPublic: boolean): Members {
  const spki = DerReader.sequence(key.export({ type: 'spki', format: 'der' }), 'key');
  const group = DerReader.sequence(spki.algorithm().parameters ?? new Uint8Array(), "key's group");
  const numbers = [
    ...group.list((list) => list.unsigned()),
    new DerReader(spki.bitString(), 'key').unsigned(),
  ];
  if (bytes.bitLength(numbers[1] ?? 0n) !== DSA_Q_BITS) throw noSshForm();
  if (!isPublic)
    numbers.push(
      ...DerReader.sequence(key.export({ type: 'traditional', format: 'der' }), 'key')
        .list((list) => list.unsigned())
        .slice(-1),
    );
  return {
    kty: 'DSA',
    ...Object.fromEntries(numbers.map((number, i) => [DSA_NUMBERS[i] ?? '', base64(number)])),
  };
}

export function membersOf(key: Key, isPublic: boolean, allowLoss?: boolean): Members {
  if (key.algorithm === 'DSA') return dsaMembers(key, isPublic);
  try {
    // Only a key with a JWK form has a thumbprint. The error would speak of JWKs, which the caller did not ask for.
    key.thumbprint();
  } catch (error) {
    throw error instanceof KeyslotError && error.code === 'UNSUPPORTED_OPERATION' ? noSshForm() : error;
  }
  const jwk: Jwk = key.export({ format: 'jwk', type: isPublic ? 'spki' : undefined, allowLoss });
  return { ...jwk };
}
