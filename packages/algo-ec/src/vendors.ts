import {
  bytes,
  der,
  type FoundParts,
  isAbsentOrNull,
  type MendedParts,
  Tag,
  withoutOctetString,
} from '@keyslot/core';
import type { Curve } from './curve.js';
import type { Curves } from './curves.js';
import { EC_PUBLIC_KEY, SIGNATURES } from './oids.js';
import { barePoint } from './raw.js';

// Wrong ASN.1 that can mean only one EC key.

function curveOf({ oid, parameters }: FoundParts, curves: Curves): { curve?: Curve; flaw?: string } {
  const hasParameter = (wanted: string) =>
    parameters !== undefined && bytes.equal(parameters, der.encode(der.oid(wanted)));
  const named = curves.all.find((curve) => curve.oid === oid);
  // Hedera's SDKs.
  if (named && (isAbsentOrNull(parameters) || hasParameter(named.oid) || hasParameter(EC_PUBLIC_KEY)))
    return { curve: named, flaw: 'it names its curve as its algorithm' };
  const curve = curves.all.find((known) => hasParameter(known.oid));
  if (oid === EC_PUBLIC_KEY) return { curve };
  return SIGNATURES.some((signature) => signature.oid === oid)
    ? { curve, flaw: 'it names a signature as its algorithm' }
    : {};
}

/** A scalar that stands where an ECPrivateKey should: bare, or in an OCTET STRING, where Java may leave a sign byte. */
function loneScalar({ scalarBytes }: Curve, key: Uint8Array): Uint8Array | undefined {
  const scalar = withoutOctetString(key, scalarBytes, scalarBytes + 1);
  // Bare bytes that are also a whole element could be either.
  const isElement = (key[0] === Tag.sequence || key[0] === Tag.octetString) && key[1] === key.length - 2;
  if (scalar === key && isElement) return undefined;
  return scalar.length === scalarBytes || (scalar.length === scalarBytes + 1 && scalar[0] === 0)
    ? scalar
    : undefined;
}

export function mendParts(found: FoundParts, curves: Curves): MendedParts | undefined {
  const { curve, flaw } = curveOf(found, curves);
  if (!curve) return undefined;
  const parameters = der.encode(der.oid(curve.oid));
  const scalar = found.type === 'private' ? loneScalar(curve, found.key) : undefined;
  if (scalar) {
    const key = der.encode(der.sequence(der.integer(1), der.octetString(scalar)));
    return { parameters, key, flaw: flaw ?? 'its scalar lacks the ECPrivateKey structure around it' };
  }
  const key = found.type === 'public' ? barePoint(curve, found.key) : found.key;
  if (key !== found.key)
    return { parameters, key, flaw: flaw ?? 'its point is in an OCTET STRING, or lacks its first byte' };
  return flaw === undefined ? undefined : { parameters, key, flaw };
}
