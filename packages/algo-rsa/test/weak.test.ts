import { checkPrimeSync, createPublicKey, generatePrimeSync } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import fc from 'fast-check';
import { arithmetic, bytes } from '@keyslot/core';
import { createCertificate, createRequest, Services } from 'keyslot';
import { cli, coded, failure, folderWith, instance, key, keys, SEED } from '#support';
import { gcd, isSquare } from '../src/numbers.js';

const base64 = (value) => Buffer.from(bytes.fromBigInt(value)).toString('base64url');
const jwkOf = (n, e = 65537n) => ({ kty: 'RSA', n: base64(n), e: base64(e) });
const pemOf = (n, e?) =>
  createPublicKey({ key: jwkOf(n, e), format: 'jwk' }).export({ type: 'spki', format: 'pem' });
const prime = (bits = 512) => BigInt(generatePrimeSync(bits, { bigint: true, add: 65537n * 2n, rem: 3n }));
const euclid = (a, b) => (b === 0n ? a : euclid(b, a % b));
function nextPrime(start, step = 2n) {
  let candidate = start;
  while (!checkPrimeSync(candidate)) candidate += step;
  return candidate;
}

test('gcd and isSquare agree with plain arithmetic', () => {
  const number = fc.integer({ min: 1, max: 700 }).chain((bits) => fc.bigInt(0n, 1n << BigInt(bits)));
  fc.assert(
    fc.property(number, number, number, (a, b, c) => {
      expect(gcd(a * c, b * c)).toBe(euclid(a * c, b * c));
      expect([isSquare(a * a), isSquare((a + 1n) ** 2n + 1n)]).toEqual([true, false]);
    }),
    { seed: SEED, numRuns: 1000 },
  );
});

describe('a key that anyone can factor', () => {
  const close = nextPrime((9n << 1020n) + 1n);
  // Fermat's method needs (q - p)² / 8p rounds.
  const [near, far] = [21n, 300n].map((gap) => nextPrime(close + (gap << 512n)));

  test("Fermat's method", () => {
    for (const q of [nextPrime(close + 2n), near])
      expect(failure(() => keys.readKey(pemOf(close * q)).check())).toEqual(coded('INVALID_KEY', /Fermat/));
    keys.readKey(pemOf(close * far)).check();
  });

  test('ROCA', () => {
    let primorial = 1n;
    for (let i = 2n; i <= 167n; i++) if (checkPrimeSync(i)) primorial *= i;
    const [p, q] = [1234567n, 7654321n].map((a) =>
      nextPrime((a << 790n) * primorial + arithmetic.modPow(65537n, a, primorial), primorial),
    );
    expect(failure(() => keys.readKey(pemOf(p * q)).check())).toEqual(coded('INVALID_KEY', /ROCA/));
  });

  test.each([5n, 1n << 20n, 1n << 240n])("Wiener's attack, with d above %d", (least) => {
    const [p, q] = [nextPrime((13n << 508n) + 1n), nextPrime((11n << 508n) + 1n)];
    const phi = (p - 1n) * (q - 1n);
    const lenient = instance({ limits: { maxRsaExponentBits: 4096 } });
    for (const order of [phi, phi / euclid(p - 1n, q - 1n)]) {
      let d = least | 1n;
      while (euclid(d, phi) !== 1n) d += 2n;
      const jwk = jwkOf(p * q, arithmetic.modInverse(d, order));
      const read = lenient.readKey(jwk);
      expect(failure(() => read.check())).toEqual(coded('INVALID_KEY', /Wiener/));
      expect(cli('check -', { input: JSON.stringify(jwk) })).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(/Wiener/),
      });
    }
    const sound = jwkOf(p * q, prime(1000));
    lenient.readKey(sound).check();
    expect(failure(() => keys.readKey(sound))).toEqual(coded('LIMIT'));
  });

  test('is not certified', async () => {
    const d = arithmetic.modInverse(65537n, (close - 1n) * (near - 1n));
    const weak = keys.readKey({ ...jwkOf(close * near), d: base64(d), p: base64(close), q: base64(near) });
    const signer = key('ec-P-256');
    const issuer = await createCertificate(keys, { key: signer, subject: 'CN=CA', ca: true });
    const request = await createRequest(keys, { key: weak, subject: 'CN=weak' });
    for (const subject of [{ request }, { publicKey: weak.publicKey(), subject: 'CN=weak' }])
      await expect(createCertificate(keys, { key: signer, issuer, ...subject })).rejects.toEqual(
        coded('INVALID_KEY', /Fermat/),
      );
  });
});

describe('keys that share a prime', () => {
  const [a, b, c, d, e, f, g] = Array.from({ length: 7 }, () => prime());
  const audit = (...moduli) =>
    keys
      .audit(moduli.map((n) => keys.readKey(pemOf(...[n].flat()))))
      .map(({ index, other }) => [index, other]);

  test('each is marked, with its partner', () => {
    expect(audit(a * b, c * d, e * f)).toEqual([]);
    expect(audit(a * b, c * d, a * e, a * b)).toEqual([
      [0, 2],
      [2, 0],
      [3, 2],
    ]);
    expect(audit(a * b, b * c, c * a, f * g).map(([index]) => index)).toEqual([0, 1, 2]);
    expect(audit(a * b, [a * b, 3n])).toEqual([
      [0, 1],
      [1, 0],
    ]);
  });

  test('one key twice is no fault, and a multiple of it does not spoil it', () => {
    expect(audit(a * b, a * b)).toEqual([]);
    expect(audit(a * b, a * b * c)).toEqual([[1, 0]]);
    expect(keys.audit([key('rsa-2048'), key('rsa-2048').publicKey(), key('ed25519')])).toEqual([]);
  });

  test('the tree finds what comparing every pair finds', () => {
    const pool = Array.from({ length: 14 }, () => prime(272));
    const pair = fc.uniqueArray(fc.constantFrom(...pool), { minLength: 2, maxLength: 2 });
    fc.assert(
      fc.property(fc.array(pair, { minLength: 1, maxLength: 9 }), (pairs) => {
        const moduli = pairs.map(([p, q]) => p * q);
        const expected = moduli.flatMap((n, i) =>
          moduli.some((m) => m !== n && euclid(n, m) > 1n) ? i : [],
        );
        const found = audit(...moduli);
        expect(found.map(([index]) => index)).toEqual(expected);
        for (const [i, j] of found) expect(pool).toContain(euclid(moduli[i], moduli[j]));
      }),
      { seed: SEED, numRuns: 60 },
    );
  });

  test('the command marks each file', () => {
    const cwd = folderWith({
      'k/a': pemOf(a * b),
      'k/b': pemOf(c * d),
      'k/c': jwkOf(a * e),
      'k/d': pemOf(c * d),
    });
    expect(cli('check k', { cwd })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /^invalid +k.a .*shares a prime.* k.c\.\nvalid .*\ninvalid +k.c .* k.a\.\nvalid .*\n$/,
      ),
    });
  });
});

test("none of Node's roots is flagged", () => {
  const stages = new Set();
  const roots = rootCertificates.map((text) => keys.readKey(text));
  expect(keys.audit(roots, { onProgress: (stage) => stages.add(stage) })).toEqual([]);
  expect([...stages]).toEqual(['checking', 'comparing']);
});

test("the platform's power is BigInt's", () => {
  const n = prime() * prime();
  expect(keys.resolve(Services.platform).publicModPow(2n, n - 1n, n)).toBe(arithmetic.modPow(2n, n - 1n, n));
});
