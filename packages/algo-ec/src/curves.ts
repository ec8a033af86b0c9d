import { checkOptions, KeyslotError, quote } from '@keyslot/core';
import { Curve, customCurve } from './curve.js';
import { KNOWN_CURVES } from './known-curves.js';

// SEC 2's names for the two curves that OpenSSL knows by X9.62's, and Azure's for secp256k1.
const SYNONYMS: Readonly<Record<string, string>> = {
  secp192r1: 'prime192v1',
  secp256r1: 'prime256v1',
  'p-256k': 'secp256k1',
};
// Those of SEC 2, X9.62 and WTLS.
const BINARY_CURVES =
  /^(1\.3\.132\.0\.([1-5]|1[5-7]|2[2-7]|3[6-9])|1\.2\.840\.10045\.3\.0\.\d+|2\.23\.43\.1\.4\.([1345]|1[01]))$/;

// Shared between instances, so that noble's tables are built once.
let shipped: readonly Curve[] | undefined;

/** The curves that one instance knows. */
export class Curves {
  readonly all: readonly Curve[];

  constructor(options: unknown) {
    checkOptions(options, ['curves'], 'the options of @keyslot/algo-ec');
    const { curves = [] } = options;
    if (!Array.isArray(curves))
      throw new KeyslotError('CONFIG', '"curves" must be a list of curve definitions.');
    this.all = [
      ...(shipped ??= KNOWN_CURVES.map((definition) => new Curve(definition))),
      ...curves.map(customCurve),
    ];
    const twice = this.all.find(
      (curve) => this.byOid(curve.oid) !== curve || this.byName(curve.name) !== curve,
    );
    if (twice)
      throw new KeyslotError(
        'CONFIG',
        `The name or OID of the curve ${quote(twice.name)} is already in use.`,
      );
  }

  /** Every name of every curve. SM2's stands for another kind of signature too, and is left to its own pack. */
  names(): string[] {
    const names = this.all.flatMap(({ name, nist }) => [name, nist ?? []].flat());
    return [...names, ...Object.keys(SYNONYMS)].filter((name) => name !== 'SM2');
  }

  byOid(oid: string): Curve {
    const found = this.all.find((curve) => curve.oid === oid);
    if (found) return found;
    throw BINARY_CURVES.test(oid) ? binaryCurve(oid) : unknownCurve(`with OID ${oid}`, oid);
  }

  byName(given: string | undefined): Curve {
    const wanted = typeof given === 'string' ? given.toLowerCase() : '';
    const name = Object.hasOwn(SYNONYMS, wanted) ? SYNONYMS[wanted] : wanted;
    const found = this.all.find((curve) =>
      [curve.name, curve.nist, curve.jwk].some((known) => known?.toLowerCase() === name),
    );
    if (found) return found;
    if (/^(sect\d{3}[kr]\d|[bk]-\d{3}|c2[pt]nb\d{3}[vwr]\d)$/.test(wanted)) throw binaryCurve();
    const choices = `Choose from: ${this.all.map((curve) => curve.nist ?? curve.name).join(', ')}.`;
    if (given === undefined)
      throw new KeyslotError('INVALID_ARGUMENT', `An EC key needs a curve. ${choices}`);
    throw new KeyslotError('UNSUPPORTED_ALGORITHM', `Unknown curve ${quote(given)}. ${choices}`);
  }
}

export function binaryCurve(oid?: string): KeyslotError {
  const message = `The key is on a curve over a binary field${oid ? ` (OID ${oid})` : ''}, which Keyslot does not support. "openssl pkey" reads it; for new work, make a key on P-256.`;
  return new KeyslotError('UNSUPPORTED_ALGORITHM', message, { oid });
}

export function unknownCurve(description: string, oid?: string): KeyslotError {
  const message = `The curve ${description} is not known. A curve over a prime field can be added with the "curves" option of @keyslot/algo-ec.`;
  return new KeyslotError('UNSUPPORTED_ALGORITHM', message, { oid });
}
