import { ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js';
import { ED448_TORSION_SUBGROUP } from '@noble/curves/ed448.js';
import { VARIANTS, yOf } from '../src/variants.js';

test.each([
  ['Ed25519', ED25519_TORSION_SUBGROUP],
  ['Ed448', ED448_TORSION_SUBGROUP],
])("%s's prime and points of small order are noble's", (name, points) => {
  const { prime, smallOrderYs, curve } = VARIANTS.find((variant) => variant.name === name);
  expect(prime).toBe(curve.Point.Fp.ORDER);
  expect(new Set(smallOrderYs)).toEqual(new Set(points.map((point) => yOf(Buffer.from(point, 'hex')))));
});
