import {
  type Block,
  bytes,
  der,
  ensureValid,
  type Entry,
  type Jwk,
  jwkBytes,
  type Key,
  type KeyAttributes,
  KeyslotError,
  quote,
  type ReadContext,
} from '@keyslot/core';
import { isBytes } from './cbor.js';
import {
  ALG,
  ALGORITHMS,
  CRV,
  CURVES,
  EC_CURVES,
  KEY_OPS,
  KEY_TYPES,
  KID,
  KTY,
  MEMBERS,
  nameIn,
  OKP_OIDS,
  OPERATIONS,
  SYMMETRIC,
} from './labels.js';

export const FORMAT = 'COSE';
const EC = '1.2.840.10045.2.1';
const [X, Y, D] = [-2, -3, -4];

type CoseKey = ReadonlyMap<unknown, unknown>;

export function damaged(reason: string): KeyslotError {
  return new KeyslotError('MALFORMED', `The COSE key is damaged: ${reason}. Get a fresh copy of it.`);
}

function unsupported(what: string, label: unknown): KeyslotError {
  return new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    `The COSE key's ${what}, ${quote(label)}, is not supported.`,
  );
}

/** A COSE header has the labels 1 and -1 too, but with an algorithm and a whole key. */
export function isKey(value: unknown): value is CoseKey {
  return value instanceof Map && value.has(KTY) && value.has(CRV) && !(value.get(CRV) instanceof Map);
}

function metadataOf(key: CoseKey): Jwk {
  const [id, operations] = [key.get(KID), key.get(KEY_OPS)];
  const text = isBytes(id) ? new TextDecoder().decode(id) : '';
  return {
    kid: isBytes(id) ? (/^[ -~]+$/.test(text) ? text : bytes.encodeBase64Url(id)) : undefined,
    alg: nameIn(ALGORITHMS, key.get(ALG)),
    key_ops: Array.isArray(operations)
      ? operations.map((each) => nameIn(OPERATIONS, each) ?? quote(each))
      : undefined,
  };
}

function member(key: CoseKey, name: string, label: number): Uint8Array | undefined {
  const value = key.get(label);
  if (value === undefined || isBytes(value)) return value;
  throw damaged(`its "${name}" is not bytes`);
}

function pkcs8(algorithm: der.Value, secret: der.Value): Block {
  return {
    kind: 'binary',
    bytes: der.encode(der.sequence(der.integer(0), algorithm, der.octetString(secret))),
  };
}

// A number may have lost a leading zero or two, but hardly more.
const MOST_LOST_ZEROS = 2;

/** What no JWK can say: y as a sign bit, and d without the whole public key (RFC 9053 sections 7.1.1 and 7.2). */
function partialBlock(key: CoseKey, kty: string, crv: string, context: ReadContext): Block | undefined {
  const [x, y, d] = [member(key, 'x', X), key.get(Y), member(key, 'd', D)];
  const [curve, oid] = [EC_CURVES[crv], OKP_OIDS[crv]];
  if (kty === 'OKP') return oid && d && !x ? pkcs8(der.algorithm(oid), der.octetString(d)) : undefined;
  if (!curve || (x && isBytes(y))) return undefined;
  const algorithm = der.algorithm(EC, der.oid(curve.oid));
  if (d) {
    if (!x && d.length < curve.width - MOST_LOST_ZEROS) throw damaged('its "d" is too short for its curve');
    if (!x && d.length < curve.width)
      context.repair(
        'padding',
        'its "d" is too short, and was taken for a number that has lost leading zeros',
      );
    return pkcs8(algorithm, der.sequence(der.integer(1), der.octetString(d)));
  }
  if (!x || typeof y !== 'boolean') return undefined;
  const point = bytes.concat(Uint8Array.of(y ? 3 : 2), x);
  return { kind: 'binary', bytes: der.encode(der.sequence(algorithm, der.bitString(point))) };
}

/** Whatever an EC key states of its point must be what its d gives. */
function checkStatedPoint(key: CoseKey, read: Key): void {
  const own = { ...read.export({ format: 'jwk', type: 'spki' }) };
  const agrees = (name: string, label: number) => {
    const [stated, derived] = [key.get(label), jwkBytes(own, name)];
    if (label === Y && typeof stated === 'boolean') return stated === ((derived.at(-1) ?? 0) % 2 === 1);
    return bytes.equal(bytes.trim(member(key, name, label) ?? derived), bytes.trim(derived));
  };
  ensureValid(agrees('x', X) && agrees('y', Y), 'the private scalar does not give the public point');
}

function jwkBlock(key: CoseKey, members: { kty: string; crv?: string; alg?: string }): Block {
  const values = Object.entries(MEMBERS[members.kty] ?? {}).map(([name, label]) => {
    const value = member(key, name, label);
    return [name, value && bytes.encodeBase64Url(value)] as const;
  });
  return { kind: 'json', value: { ...members, ...Object.fromEntries(values) } };
}

function read(key: CoseKey, attributes: KeyAttributes, context: ReadContext): Entry[] {
  const kty = nameIn(KEY_TYPES, key.get(KTY));
  if (kty === undefined) throw unsupported('type', key.get(KTY));
  const crv = kty === 'EC' || kty === 'OKP' ? nameIn(CURVES, key.get(CRV)) : '';
  if (crv === undefined) throw unsupported('curve', key.get(CRV));
  const partial = crv ? partialBlock(key, kty, crv, context) : undefined;
  const entries = context.read(
    partial ?? jwkBlock(key, { kty, crv: crv || undefined, alg: attributes.jwk?.alg }),
    attributes,
  );
  const found = entries[0]?.key;
  if (partial && kty === 'EC' && found?.type === 'private') checkStatedPoint(key, found);
  return entries;
}

export function entriesOf(key: CoseKey, context: ReadContext): Entry[] {
  try {
    const [jwk, id, alg] = [metadataOf(key), key.get(KID), key.get(ALG)];
    const attributes = {
      jwk: Object.fromEntries(Object.entries<unknown>(jwk).filter(([, value]) => value !== undefined)),
      cose: {
        kid: isBytes(id) ? bytes.encodeBase64Url(id) : undefined,
        alg: typeof alg === 'number' ? alg : undefined,
      },
    };
    return read(key, attributes, context).map((entry) => ({ ...entry, format: FORMAT }));
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    if (key.get(KTY) !== SYMMETRIC) return [{ kind: 'unknown', format: FORMAT, error }];
    const secret = new KeyslotError(
      'UNSUPPORTED_FORMAT',
      'This COSE key is a symmetric secret, which Keyslot does not handle.',
    );
    return [{ kind: 'unknown', format: FORMAT, symmetric: true, error: secret }];
  }
}
