import { getDiffieHellman } from 'node:crypto';
import { bytes, der, Services } from '@keyslot/core';
import {
  armour,
  coded,
  failure,
  hex,
  instance,
  key,
  keys,
  numbersOf,
  openssl,
  pkcs8Of,
  recorded,
  spkiOf,
  withOpenssl,
} from '#support';

const [PKCS3, X942] = ['1.2.840.113549.1.3.1', '1.2.840.10046.2.1'];
const [p, g, q] = numbersOf(recorded('dhx-custom').parameters);
const [safePrime] = numbersOf(recorded('dh-custom').parameters);
const [ffdhe] = numbersOf(recorded('dh-ffdhe2048').parameters);
const group = (...numbers) => der.sequence(...numbers.map(der.integer));
const x942 = (...numbers) => armour('X9.42 DH PARAMETERS', group(...numbers));
const pkcs3 = (...numbers) => armour('DH PARAMETERS', group(...numbers));

test.each([
  [/p is not prime/, pkcs3(safePrime * 751n, 2n)],
  [/not a safe prime/, pkcs3(p, g)],
  [/generator g is not between/, pkcs3(safePrime, 1n)],
  [/generator g is not between/, pkcs3(ffdhe, ffdhe - 1n)],
  [/length is longer than p/, pkcs3(ffdhe, 2n, 4096n)],
  [/q is not prime/, x942(p, g, q * 2n)],
  [/q does not divide/, x942(p, g, 2n ** 160n - 47n)],
  [/p has fewer than 512/, pkcs3(23n, 5n)],
  [/only 1 bits/, pkcs3(ffdhe, 2n, 1n)],
  [/only 159 bits/, pkcs3(safePrime, 2n, 159n)],
  [/only 159 bits/, pkcs3(ffdhe, 2n, 159n)],
  [/small enough to guess/, pkcs8Of(PKCS3, group(ffdhe, 2n), der.integer(1))],
  [/x is out of range/, pkcs8Of(PKCS3, group(safePrime, 4n), der.integer(safePrime / 2n + 2n ** 200n))],
  [/x is out of range/, pkcs8Of(PKCS3, group(safePrime, safePrime - 4n), der.integer(safePrime))],
  [/shorter than the parameters/, pkcs8Of(PKCS3, group(safePrime, 2n, 200n), der.integer(2n ** 198n))],
  [/does not have order q/, x942(p, g + 1n, q)],
  [/cofactor j/, x942(p, g, q, 2n)],
  [/y is not between/, spkiOf(X942, group(p, g, q), der.integer(1))],
  [/y is not between/, spkiOf(PKCS3, group(ffdhe, 2n), der.integer(ffdhe - 1n))],
  [/not in the subgroup/, spkiOf(X942, group(p, g, q), der.integer(2))],
  [/not in the subgroup/, spkiOf(PKCS3, group(ffdhe, 2n), der.integer(ffdhe - 2n))],
  [/not in the subgroup/, spkiOf(PKCS3, group(safePrime, 4n), der.integer(safePrime - 4n))],
  [/x is out of range/, pkcs8Of(X942, group(p, g, q), der.integer(q + 5n))],
  [/longer than the parameters allow/, pkcs8Of(PKCS3, group(ffdhe, 2n, 200n), der.integer(2n ** 200n))],
])('check refuses it because %s (%#)', (reason, input) => {
  const [{ key: broken }] = keys.read(input);
  expect(failure(() => broken.check())).toEqual(coded('INVALID_KEY', reason));
});

test.each([
  ['the least private length', pkcs3(ffdhe, 2n, 160n)],
  ['its true cofactor', x942(p, g, q, (p - 1n) / q)],
  ['an x of the stated length', pkcs8Of(PKCS3, group(safePrime, 2n, 200n), der.integer(2n ** 199n))],
  ['a shorter x in a named group', pkcs8Of(PKCS3, group(ffdhe, 2n, 200n), der.integer(2n ** 198n))],
  ['no stated length', pkcs8Of(PKCS3, group(safePrime, 2n), der.integer(2n ** 198n))],
])('check passes one with %s', (_, input) => {
  expect(keys.read(input)[0].key.check()).toBeUndefined();
});

test.each([
  ['modp5', 1536],
  ['modp14', 2048],
  ['modp15', 3072],
  ['modp16', 4096],
  ['modp17', 6144],
  ['modp18', 8192],
])("node:crypto's %s is known by name, and needs no primality test", (name, bits) => {
  const parameters = keys.readParameters(pkcs3(bytes.toBigInt(getDiffieHellman(name).getPrime()), 2n));
  parameters.check();
  expect(parameters.details).toEqual({ group: `modp_${bits}` });
});

test('keys in one group are equal only if y is', () => {
  const withY = (y) => keys.readKey(spkiOf(PKCS3, group(ffdhe, 2n), der.integer(y)));
  expect([4, 16].map((y) => withY(4).equals(withY(y)))).toEqual([true, false]);
});

test('PKCS#3 and X9.42 stay distinct in one group', () => {
  const [a, b] = [pkcs3(ffdhe, 2n), x942(ffdhe, 2n, ffdhe / 2n)].map((text) => keys.readParameters(text));
  expect([a.algorithm, b.algorithm, a.details.group, b.details.group, a.equalParameters(b)]).toEqual([
    'DH',
    'X9.42 DH',
    'ffdhe2048',
    'ffdhe2048',
    false,
  ]);
});

test('controls', () => {
  const small = keys.readKey(spkiOf(PKCS3, group(ffdhe, 2n), der.integer(4)));
  expect(hex(small.tlsEncodedPoint())).toBe('04'.padStart(512, '0'));
  expect(key('dh-ffdhe2048').withTlsEncodedPoint(small.tlsEncodedPoint()).equals(small)).toBe(true);
  expect(failure(() => small.withTlsEncodedPoint(Uint8Array.of(4))).code).toBe('MALFORMED');
  expect(failure(() => small.withTlsEncodedPoint(bytes.fromBigInt(1n, 256))).code).toBe('INVALID_KEY');
  expect(key('dhx-custom').recipientType()).toBe('keyAgreement');
  expect(failure(() => small.recipientType()).code).toBe('UNSUPPORTED_OPERATION');
});

test('a key that fails a cheap check costs no primality test', () => {
  const own = instance();
  const tested = [];
  own.provide(Services.platform, { name: 'counting', isPrime: (number) => tested.push(number) > 0 });
  for (const input of [x942(p, g, q, 2n), x942(p, g + 1n, q), spkiOf(X942, group(p, g, q), der.integer(1))])
    expect(failure(() => own.read(input)[0].key.check()).code).toBe('INVALID_KEY');
  expect(tested).toEqual([]);
  own.readParameters(x942(p, g, q)).check();
  expect(tested).toEqual([q, p]);
});

test('a short private value length counts against the strength, and gives no key', async () => {
  const [prime] = numbersOf(await keys.generateKey('DH').then((made) => made.export({ type: 'parameters' })));
  const strict = instance({ policy: { minSecurityBits: 128 } });
  expect([1n, 200n, 256n].map((length) => strict.read(pkcs3(prime, 2n, length))[0].error?.code)).toEqual([
    'POLICY',
    'POLICY',
    undefined,
  ]);
  const parameters = keys.readParameters(pkcs3(prime, 2n, 1n));
  await expect(keys.generateKey('DH', { parameters })).rejects.toEqual(coded('INVALID_KEY', /guessed/));
});

withOpenssl('openssl', () => {
  test('accepts every key that we make for a stated length', async () => {
    const parameters = keys.readParameters(pkcs3(safePrime, 2n, 200n));
    for (let i = 0; i < 12; i++) {
      const input = (await keys.generateKey('DH', { parameters })).export();
      expect(openssl('pkey -check -noout', { input }).stdout).toMatch(/Key is valid/);
    }
  });
});
