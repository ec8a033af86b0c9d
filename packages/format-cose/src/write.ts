import {
  bytes,
  checkChoice,
  type ExportOptions,
  jwkBytes,
  type Key,
  KeyslotError,
  type WriteContext,
} from '@keyslot/core';
import { encodeInto } from 'cborg';
import {
  ALG,
  ALGORITHMS,
  CRV,
  CURVES,
  KEY_OPS,
  KEY_TYPES,
  KID,
  KTY,
  labelIn,
  MEMBERS,
  OPERATIONS,
  USUAL_ALGORITHMS,
} from './labels.js';

function fits(alg: string, kind: string, usual: string | undefined): boolean {
  return (
    alg === usual ||
    alg === kind ||
    (kind === 'RSA' && /^[RP]S/.test(alg)) ||
    (kind === 'Ed448' && alg === 'EdDSA')
  );
}

export function writeKey(
  key: Key,
  { allowLoss, coseAlg }: ExportOptions,
  { lose }: WriteContext,
): Uint8Array {
  const noForm = new KeyslotError(
    'UNSUPPORTED_OPERATION',
    'COSE has no form for this key. It takes two-prime RSA, Edwards keys, ML-DSA, and EC on P-256, P-384, P-521 and secp256k1.',
  );
  if (key.details.primes && key.type === 'private') throw noForm;
  if (key.algorithm === 'EC' && !labelIn(CURVES, String(key.details.curve))) throw noForm;
  const jwk = { ...key.export({ format: 'jwk', allowLoss }) };
  const { kty = '', crv, kid, key_ops: operations } = jwk;
  const { cose } = key.attributes;
  const usual = kty === 'AKP' ? jwk.alg : USUAL_ALGORITHMS[crv ?? kty];
  if (
    checkChoice(coseAlg, Object.keys(ALGORITHMS), 'COSE algorithm') &&
    !fits(coseAlg ?? '', crv ?? kty, usual)
  )
    throw new KeyslotError('INVALID_ARGUMENT', `The algorithm ${coseAlg ?? ''} does not fit this key.`);
  const stated = coseAlg ?? jwk.alg;
  const alg =
    labelIn(ALGORITHMS, stated) ??
    cose?.alg ??
    (stated === undefined && jwk.use !== 'enc' ? labelIn(ALGORITHMS, usual) : undefined);
  if (stated !== undefined && alg === undefined) lose('its "alg", which COSE has no number for');
  const fields: [number, unknown][] = [
    [KTY, labelIn(KEY_TYPES, kty)],
    [KID, cose?.kid === undefined ? kid && new TextEncoder().encode(kid) : bytes.decodeBase64Url(cose.kid)],
    [ALG, alg],
    [KEY_OPS, operations?.map((name) => labelIn(OPERATIONS, name) ?? name)],
    [CRV, labelIn(CURVES, crv)],
    ...Object.entries(MEMBERS[kty] ?? {}).map(([name, label]): [number, unknown] => [
      label,
      name in jwk ? jwkBytes(jwk, name) : undefined,
    ]),
  ];
  // cborg's own buffers are Node's shared ones, which must not see a secret. CBOR is shorter than the JSON.
  const room = new Uint8Array(3 * JSON.stringify([jwk, cose]).length);
  const encoded = room.slice(
    0,
    encodeInto(new Map(fields.filter(([, value]) => value !== undefined)), room).written,
  );
  room.fill(0);
  return encoded;
}
