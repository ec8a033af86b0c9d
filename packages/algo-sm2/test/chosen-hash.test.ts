import { jest } from '@jest/globals';
import { bytes, der } from '@keyslot/core';
import { CURVE, pointClass, WIDTH } from '../src/curve.js';

// GB/T 32918.2 section 7.1 refuses two cases. No data is known to give the hashes that they need, so SM3 is replaced.

const hash = jest.fn();
jest.unstable_mockModule('../src/sm3.js', () => ({
  sm3: { name: 'sm3', hash },
  createSm3: () => ({ update: () => undefined, digest: hash }),
}));
const { verify } = await import('../src/signature.js');

const { BASE, Fn } = pointClass();
const SECRET = 7n;

/** The verdict on the signature whose nonce is `k`, where k·G has that `x`. */
function verdictOn(r, k, x) {
  hash.mockReturnValue(bytes.fromBigInt(Fn.create(r - x), WIDTH));
  const s = Fn.div(Fn.create(k - r * SECRET), 1n + SECRET);
  const signature = der.encode(der.sequence(der.integer(r), der.integer(s)));
  const request = { data: new Uint8Array(), signature, options: { digest: 'sm3' } };
  return verify(BASE.multiply(SECRET).toBytes(false), request, { platform: { name: 'none' } });
}

test('r + s may not be the order, which would hold under any key', async () => {
  const verdicts = [await verdictOn(CURVE.n - 2n, 1n, CURVE.Gx), await verdictOn(CURVE.n - 1n, 1n, CURVE.Gx)];
  expect(verdicts).toEqual([true, false]);
});

test('the points may not sum to infinity, to which noble gives an x of 0', async () => {
  expect(await verdictOn(5n, 0n, 0n)).toBe(false);
});
