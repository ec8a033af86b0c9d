import { type Block, bytes, der } from '@keyslot/core';

// What core reads a key from. Numbers are big-endian.

type Numbers = Readonly<Record<string, Uint8Array | undefined>>;

const DSA = '1.2.840.10040.4.1';
const EC = '1.2.840.10045.2.1';

/** The numbers go by their JWK names. */
export function rsaBlock(numbers: Numbers): Block {
  const members = Object.entries(numbers).flatMap(([name, value]) =>
    value ? [[name, bytes.encodeBase64Url(value)] as const] : [],
  );
  return { kind: 'json', value: { kty: 'RSA', ...Object.fromEntries(members) } };
}

const binary = (value: der.Value): Block => ({ kind: 'binary', bytes: der.encode(value) });

/** It has x, y or both. */
export function dsaBlock(
  group: readonly Uint8Array[],
  y: Uint8Array | undefined,
  x: Uint8Array | undefined,
): Block {
  if (x && y) return binary(der.sequence(...[0, ...group, y, x].map(der.integer)));
  const algorithm = der.algorithm(DSA, der.sequence(...group.map(der.integer)));
  const value = der.encode(der.integer(x ?? y ?? 0));
  return binary(
    x
      ? der.sequence(der.integer(0), algorithm, der.octetString(value))
      : der.sequence(algorithm, der.bitString(value)),
  );
}

export function ecBlock(curve: string, point: Uint8Array): Block {
  return binary(der.sequence(der.algorithm(EC, der.oid(curve)), der.bitString(point)));
}
