import {
  type Block,
  bytes,
  der,
  DerReader,
  jwkBytes,
  type Key,
  KeyslotError,
  quote,
  wire,
} from '@keyslot/core';

// The public and private blobs of each algorithm (the PuTTY manual, appendix C.3).

export const WHAT = 'PuTTY key';
export const ALGORITHMS = ['RSA', 'DSA', 'EC', 'ED25519', 'ED448'];

export interface Blobs {
  readonly algorithm: string;
  readonly publicBlob: Uint8Array;
  readonly privateBlob: Uint8Array;
}

const { mpint, string } = wire;
const base64 = bytes.encodeBase64Url;
export const CERTIFIED = '-cert-v01@openssh.com';
const EDWARDS: Readonly<Record<string, [crv: string, length: number]>> = {
  'ssh-ed25519': ['Ed25519', 32],
  'ssh-ed448': ['Ed448', 57],
};

function jwkIn(type: string, half: wire.Reader, secret: wire.Reader): Record<string, string> {
  const numbers = (fields: wire.Reader, ...names: string[]) =>
    Object.fromEntries(names.map((name) => [name, base64(fields.mpint())]));
  if (type === 'ssh-rsa')
    return { kty: 'RSA', ...numbers(half, 'e', 'n'), ...numbers(secret, 'd', 'p', 'q', 'qi') };
  const [crv, length] = (Object.hasOwn(EDWARDS, type) ? EDWARDS[type] : undefined) ?? [];
  if (crv && length) {
    // PuTTY has taken the seed for a little-endian number, and dropped the zeros at its end.
    const seed = secret.string();
    return {
      kty: 'OKP',
      crv,
      x: base64(half.string()),
      d: base64(bytes.concat(seed, new Uint8Array(Math.max(length - seed.length, 0)))),
    };
  }
  const bits = /^ecdsa-sha2-nistp(256|384|521)$/.exec(type)?.[1];
  if (bits === undefined)
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `This kind of PuTTY key (${quote(type)}) is not supported.`,
    );
  if (half.text() !== `nistp${bits}`) half.fail('it names two different curves');
  const [point, width] = [half.string(), Math.ceil(Number(bits) / 8)];
  if (point[0] !== 4 || point.length !== 1 + 2 * width)
    half.fail('its point is not an uncompressed one of that curve');
  return {
    kty: 'EC',
    crv: `P-${bits}`,
    x: base64(point.subarray(1, -width)),
    y: base64(point.subarray(-width)),
    ...numbers(secret, 'd'),
  };
}

/** What core reads the key from. */
export function blockOf({ algorithm, publicBlob, privateBlob }: Blobs): Block {
  const [half, secret] = [new wire.Reader(publicBlob, WHAT), new wire.Reader(privateBlob, WHAT)];
  if (half.text() !== algorithm) half.fail('it names two different algorithms');
  if (algorithm.endsWith(CERTIFIED)) half.string();
  const type = algorithm.replace(CERTIFIED, '');
  if (type !== 'ssh-dss') return { kind: 'json', value: jwkIn(type, half, secret) };
  const numbers = [0, half.mpint(), half.mpint(), half.mpint(), half.mpint(), secret.mpint()];
  return { kind: 'binary', bytes: der.encode(der.sequence(...numbers.map(der.integer))) };
}

function fieldsOf(
  key: Key,
  allowLoss: boolean | undefined,
): [algorithm: string, half: Uint8Array[], secret: Uint8Array[]] {
  if (key.algorithm === 'DSA') {
    const numbers = DerReader.sequence(key.export({ type: 'traditional', format: 'der' }), 'key').list(
      (list) => list.unsigned(),
    );
    if (numbers[2]?.length === 20)
      return ['ssh-dss', numbers.slice(1, 5).map(mpint), numbers.slice(5).map(mpint)];
  } else if (!key.details.primes && /^(P-(256|384|521))?$/.test(String(key.details.curve ?? ''))) {
    const jwk = { ...key.export({ format: 'jwk', allowLoss }) };
    const [member, curve] = [(name: string) => jwkBytes(jwk, name), `nistp${key.bits}`];
    const numbers = (...names: string[]) => names.map((name) => mpint(member(name)));
    if (jwk.kty === 'RSA') return ['ssh-rsa', numbers('e', 'n'), numbers('d', 'p', 'q', 'qi')];
    if (jwk.kty === 'OKP')
      return [`ssh-${key.algorithm.toLowerCase()}`, [string(member('x'))], [string(member('d'))]];
    return [
      `ecdsa-sha2-${curve}`,
      [string(curve), string(bytes.concat(Uint8Array.of(4), member('x'), member('y')))],
      numbers('d'),
    ];
  }
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    'PuTTY has no form for this key. It takes two-prime RSA, Ed25519, Ed448, EC on P-256, P-384 and P-521, and DSA with a q of 160 bits.',
  );
}

export function blobsOf(key: Key, allowLoss: boolean | undefined): Blobs {
  const [algorithm, half, secret] = fieldsOf(key.withoutMarks(), allowLoss);
  const privateBlob = bytes.concat(...secret);
  for (const field of secret) field.fill(0);
  const stated = bytes.decodeBase64(key.attributes.sshBlob ?? '');
  if (stated?.length && new wire.Reader(stated, WHAT).text() === algorithm + CERTIFIED)
    return { algorithm: algorithm + CERTIFIED, publicBlob: stated, privateBlob };
  return { algorithm, publicBlob: bytes.concat(string(algorithm), ...half), privateBlob };
}
