import { checkOptions, KeyslotError, quote } from '@keyslot/core';
import { Curve, customCurve } from './curve.js';
import { KNOWN_CURVES } from './known-curves.js';

// SEC 2's names for the two curves that OpenSSL knows by X9.62's.
const SYNONYMS: Readonly<Record<string, string>> = { secp192r1: 'prime192v1', secp256r1: 'prime256v1' };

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
    throw unknownCurve(`with OID ${oid}`, oid);
  }

  byName(given: string | undefined): Curve {
    const wanted = typeof given === 'string' ? given.toLowerCase() : '';
    const name = Object.hasOwn(SYNONYMS, wanted) ? SYNONYMS[wanted] : wanted;
    const found = this.all.find((curve) =>
      [curve.name, curve.nist, curve.jwk].some((known) => known?.toLowerCase() === name),
    );
    if (found) return found;
    const choices = `Choose from: ${this.all.map((curve) => curve.nist ?? curve.name).join(', ')}.`;
    if (given === undefined)
      throw new KeyslotError('INVALID_ARGUMENT', `An EC key needs a curve. ${choices}`);
    throw new KeyslotError('UNSUPPORTED_ALGORITHM', `Unknown curve ${quote(given)}. ${choices}`);
  }
}

export function unknownCurve(description: string, oid?: string): KeyslotError {
  const message = `The curve ${description} is not known. A curve over a prime field can be added with the "curves" option of @keyslot/algo-ec.`;
  return new KeyslotError('UNSUPPORTED_ALGORITHM', message, { oid });
}
