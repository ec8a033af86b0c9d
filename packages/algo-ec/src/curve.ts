import { bytes, checkOptions, der, ensureValid, KeyslotError, quote } from '@keyslot/core';
import { weierstrass, type WeierstrassPointCons } from '@noble/curves/abstract/weierstrass.js';
import type { CurveDefinition } from './options.js';

const NUMBERS = ['p', 'a', 'b', 'gx', 'gy', 'n', 'h'] as const;

export class Curve {
  readonly name: string;
  readonly oid: string;
  readonly nist: string | undefined;
  readonly jwk: string | undefined;
  readonly numbers: Readonly<Record<(typeof NUMBERS)[number], bigint>>;
  readonly seed: Uint8Array | undefined;
  readonly bits: number;
  readonly fieldBytes: number;
  readonly scalarBytes: number;
  readonly isShipped: boolean;
  #arithmetic: WeierstrassPointCons<bigint> | undefined;

  constructor(definition: CurveDefinition, isShipped = true) {
    this.isShipped = isShipped;
    const number = (hex = '1') => BigInt(`0x${hex.replace(/^0x/, '')}`);
    const { p, a, b, gx, gy, n, h, seed } = definition;
    ({ name: this.name, oid: this.oid, nist: this.nist, jwk: this.jwk } = definition);
    this.numbers = {
      p: number(p),
      a: number(a),
      b: number(b),
      gx: number(gx),
      gy: number(gy),
      n: number(n),
      h: number(h),
    };
    this.seed =
      seed === undefined ? undefined : bytes.fromBigInt(number(seed), seed.replace(/^0x/, '').length / 2);
    this.bits = bytes.bitLength(this.numbers.n);
    this.fieldBytes = Math.ceil(bytes.bitLength(this.numbers.p) / 8);
    this.scalarBytes = Math.ceil(this.bits / 8);
  }

  /** noble's arithmetic, built on first use because reading a key seldom needs it. */
  get Point(): WeierstrassPointCons<bigint> {
    const { gx: Gx, gy: Gy, ...rest } = this.numbers;
    return (this.#arithmetic ??= weierstrass({ ...rest, Gx, Gy }));
  }

  contains(x: bigint, y: bigint): boolean {
    const { p, a, b } = this.numbers;
    return x < p && y < p && ((x * x + a) * x + b - y * y) % p === 0n;
  }
}

/** A curve from the pack's options. `checkParameters` does the costly tests. */
export function customCurve(definition: unknown): Curve {
  checkOptions(definition, ['name', 'oid', 'nist', 'jwk', 'seed', ...NUMBERS], 'a curve');
  for (const field of ['name', 'oid', 'seed', ...NUMBERS]) {
    const value = definition[field] ?? (field === 'h' || field === 'seed' ? '01' : undefined);
    const isText = field === 'name' || field === 'oid';
    if (typeof value === 'string' && (isText || /^(0x)?[\da-f]+$/i.test(value))) continue;
    throw new KeyslotError(
      'CONFIG',
      `The curve ${quote(definition.name)} needs "${field}" as ${isText ? 'a' : 'a hexadecimal'} string.`,
    );
  }
  const curve = new Curve(definition as unknown as CurveDefinition, false);
  der.oid(curve.oid);
  const { p, a, b, gx, gy } = curve.numbers;
  ensureValid(curve.contains(gx, gy), `the generator of ${quote(curve.name)} is not on that curve`);
  ensureValid((4n * a ** 3n + 27n * b ** 2n) % p !== 0n, `the curve ${quote(curve.name)} is singular`);
  return curve;
}
