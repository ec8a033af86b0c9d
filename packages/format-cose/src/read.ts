import {
  type Block,
  bytes,
  der,
  enforceLimit,
  type Entry,
  type Jwk,
  KeyslotError,
  quote,
  type ReadContext,
} from '@keyslot/core';
import { decode } from 'cborg';
import {
  ALG,
  ALGORITHMS,
  CRV,
  CURVE_OIDS,
  CURVES,
  KEY_OPS,
  KEY_TYPES,
  KID,
  KTY,
  MEMBERS,
  nameIn,
  OPERATIONS,
  SYMMETRIC,
} from './labels.js';

export const FORMAT = 'COSE';
const EC = '1.2.840.10045.2.1';

type CoseKey = ReadonlyMap<unknown, unknown>;

function damaged(reason: string): KeyslotError {
  return new KeyslotError('MALFORMED', `The COSE key is damaged: ${reason}. Get a fresh copy of it.`);
}

function unsupported(what: string, label: unknown): KeyslotError {
  return new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    `The COSE key's ${what}, ${quote(label)}, is not supported.`,
  );
}

/** A jsdom or another realm has classes of its own. */
const isBytes = (value: unknown): value is Uint8Array => ArrayBuffer.isView(value);
const isKey = (value: unknown): value is CoseKey => value instanceof Map && value.has(KTY) && value.has(CRV);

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

function blockOf(key: CoseKey, alg: string | undefined): Block {
  const kty = nameIn(KEY_TYPES, key.get(KTY));
  if (kty === undefined) throw unsupported('type', key.get(KTY));
  const crv = kty === 'EC' || kty === 'OKP' ? nameIn(CURVES, key.get(CRV)) : '';
  if (crv === undefined) throw unsupported('curve', key.get(CRV));
  const members: Record<string, string | undefined> = { kty, crv: crv || undefined, alg };
  const [x, sign, oid] = [key.get(-2), key.get(-3), CURVE_OIDS[crv]];
  if (kty === 'EC' && oid && isBytes(x) && typeof sign === 'boolean' && !key.has(-4)) {
    const point = bytes.concat(Uint8Array.of(sign ? 3 : 2), x);
    return {
      kind: 'binary',
      bytes: der.encode(der.sequence(der.algorithm(EC, der.oid(oid)), der.bitString(point))),
    };
  }
  for (const [name, label] of Object.entries(MEMBERS[kty] ?? {})) {
    const value = key.get(label);
    if (value !== undefined && !isBytes(value)) throw damaged(`its "${name}" is not bytes`);
    members[name] = value && bytes.encodeBase64Url(value);
  }
  return { kind: 'json', value: members };
}

function entriesOf(key: CoseKey, context: ReadContext): Entry[] {
  try {
    const [jwk, id, alg] = [metadataOf(key), key.get(KID), key.get(ALG)];
    const attributes = {
      jwk: Object.fromEntries(Object.entries<unknown>(jwk).filter(([, value]) => value !== undefined)),
      cose: {
        kid: isBytes(id) ? bytes.encodeBase64Url(id) : undefined,
        alg: typeof alg === 'number' ? alg : undefined,
      },
    };
    return context.read(blockOf(key, jwk.alg), attributes).map((entry) => ({ ...entry, format: FORMAT }));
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

/** One key, or a set of them. */
export function readKeys(data: Uint8Array, context: ReadContext): Entry[] | undefined {
  const start = bytes.toHex(data.subarray(0, 4));
  if (!/^(8.|98..)?(a[2-f]|bf)/.test(start)) return undefined;
  const isSure = /^a[3-d]010[1-47](0[2-5]|20)/.test(start);
  // Each byte can be a node, or a level.
  if (isSure) enforceLimit(context.services.limits, 'maxNodes', data.length, 'The length of a COSE key');
  let value: unknown;
  try {
    value =
      data.length > context.services.limits.maxNodes
        ? undefined
        : decode(data, { useMaps: true, rejectDuplicateMapKeys: true });
  } catch {
    if (isSure) throw damaged('it is cut short, or not CBOR');
  }
  const keys: unknown[] = Array.isArray(value) ? value : [value];
  return keys.length > 0 && keys.every(isKey) ? keys.flatMap((key) => entriesOf(key, context)) : undefined;
}
