import { generatePrimeSync } from 'node:crypto';
import { arithmetic, der } from '@keyslot/core';
import { armour, coded, failure, key, keys, numbersOf, recorded, spkiOf } from '#support';

const [, p, q, g, y, x] = numbersOf(recorded('dsa-1024').traditional);
const changed = (changes) =>
  keys.readKey(
    armour(
      'DSA PRIVATE KEY',
      der.sequence(...Object.values({ version: 0n, p, q, g, y, x, ...changes }).map(der.integer)),
    ),
  );

test.each([
  [/p is not prime/, { p: p * (2n * q + 1n) }],
  [/q is not prime/, { q: q * 2n }],
  [/q does not divide/, { q: 2n ** 160n - 47n }],
  [/p has fewer than 512/, { p: 23n, q: 11n, g: 4n, y: 18n, x: 3n }],
  [/q has fewer than 160/, { q: 11n }],
  [/small enough to guess/, { x: 1n, y: g }],
  [/g is not between/, { g: 1n }],
  [/g is not between/, { g: p - 1n }],
  [/g is not between/, { g: g + p }],
  [/does not have order q/, { g: g + 1n }],
  [/y is not between/, { y: y + p }],
  [/y is not between/, { y: 1n }],
  [/y is not between/, { y: p - 1n }],
  [/not in the subgroup/, { y: p - y }],
  [/x is out of range/, { x: x + q }],
  [/x is out of range/, { x: 0n }],
  [/x is out of range/, { x: q }],
  [/does not give the public value/, { x: x + 1n }],
])('check refuses a key because %s', (reason, changes) => {
  const broken = changed(changes);
  expect(failure(() => broken.check())).toEqual(coded('INVALID_KEY', reason));
});

test('a sound key passes check, and is equal only to one with the same p, q, g and y', () => {
  changed({}).check();
  expect(changed({}).equals(key('dsa-1024'))).toBe(true);
  for (const changes of [{ p: p + 2n }, { q: q + 2n }, { g: g + 1n }, { y: y + 1n }])
    expect(changed(changes).equals(key('dsa-1024'))).toBe(false);
});

test.each(['1.3.14.3.2.13', '1.3.14.3.2.12', '1.3.14.3.2.27', '1.2.840.10040.4.3'])(
  'a key under the alias %s is DSA',
  (oid) => {
    expect(
      keys.readKey(spkiOf(oid, der.sequence(...[p, q, g].map(der.integer)), der.integer(y))).export(),
    ).toBe(recorded('dsa-1024').spki);
  },
);

describe('a key whose parameters are missing', () => {
  const text = spkiOf('1.2.840.10040.4.1', undefined, der.integer(y));
  const bare = keys.readKey(text);

  test('reads, prints and writes, but cannot be checked', () => {
    expect([bare.missingParameters, key('dsa-1024').missingParameters, bare.bits, bare.export()]).toEqual([
      true,
      false,
      0,
      text,
    ]);
    expect(bare.print()).toMatch(/^Public-Key: \(parameters inherited\)\npub: \n/);
    expect(failure(() => bare.check()).message).toMatch(/withParameters/);
  });

  test('takes them from another key, and is itself unchanged', () => {
    expect(bare.withParameters(key('dsa-1024')).export()).toBe(recorded('dsa-1024').spki);
    expect(bare.equals(key('dsa-1024'))).toBe(false);
  });

  test('copying fails across algorithms, from a key without any, and onto different ones', () => {
    expect(failure(() => bare.withParameters(key('dhx-custom'))).message).toMatch(/X9.42 DH/);
    expect(failure(() => bare.withParameters(bare)).message).toMatch(/has none/);
    expect(failure(() => key('dsa-2048').withParameters(key('dsa-1024'))).message).toMatch(/different ones/);
  });
});

test('controls', () => {
  expect(key('dsa-2048').signerAlgorithm('sha256')).toEqual({ oid: '2.16.840.1.101.3.4.3.2' });
  expect(key('dsa-2048').defaultDigest()).toEqual({ digest: 'sha256', mandatory: false });
});

test('a key whose y is wrong is not written as PKCS#8, which would make it another key', () => {
  expect(failure(() => changed({ x: x + 1n }).export())).toEqual(coded('INVALID_KEY', /does not give/));
});

test('a key with g and y at 1 verifies nothing', async () => {
  const anyData = der.encode(der.sequence(der.integer(1), der.integer(1)));
  await expect(changed({ g: 1n, y: 1n }).verify('data', anyData)).rejects.toEqual(coded('INVALID_KEY'));
});

test('a toy group, in which anyone can forge, verifies nothing', async () => {
  const toy = changed({ p: 23n, q: 11n, g: 4n, y: 18n, x: 3n });
  for (let r = 1; r < 11; r++)
    await expect(toy.verify('m', Uint8Array.of(r, 1), { dsaEncoding: 'ieee-p1363' })).rejects.toEqual(
      coded('INVALID_KEY'),
    );
});

test('a key whose q is not whole bytes neither passes check nor makes a signature that fails', async () => {
  const order = generatePrimeSync(250, { bigint: true });
  const prime = generatePrimeSync(1024, { bigint: true, add: 2n * order, rem: 1n });
  const base = arithmetic.modPow(2n, (prime - 1n) / order, prime);
  const odd = changed({ p: prime, q: order, g: base, y: arithmetic.modPow(base, x, prime) });
  expect(failure(() => odd.check())).toEqual(coded('INVALID_KEY', /250 bits/));
  await expect(odd.sign('m')).rejects.toEqual(coded('INVALID_KEY', /250 bits/));
});
