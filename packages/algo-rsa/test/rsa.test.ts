import { generatePrimeSync } from 'node:crypto';
import { arithmetic, der, Services } from '@keyslot/core';
import {
  armour,
  coded,
  failure,
  fieldsOf,
  hex,
  instance,
  key,
  keys,
  numbersOf,
  recorded,
  spkiOf,
  unarmour,
} from '#support';

const [, n, e, d, p, q, dp, dq, qi] = numbersOf(recorded('rsa-1024').traditional);
const publicKey = (...numbers) =>
  keys.readKey(armour('RSA PUBLIC KEY', der.sequence(...numbers.map(der.integer))));
const privateKey = (changes) => {
  const numbers = Object.values({ version: 0n, n, e, d, p, q, dp, dq, qi, ...changes });
  return keys.readKey(armour('RSA PRIVATE KEY', der.sequence(...numbers.map(der.integer))));
};

/** A key that is consistent in every value, whatever the two factors are. */
function fromFactors(p, q) {
  const d = arithmetic.modInverse(e, (p - 1n) * (q - 1n));
  return privateKey({
    n: p * q,
    d,
    p,
    q,
    dp: d % (p - 1n),
    dq: d % (q - 1n),
    qi: arithmetic.modInverse(q, p) ?? 1n,
  });
}

function withThirdPrimeChanged(index) {
  const fields = fieldsOf(unarmour(recorded('rsa-3-primes').traditional));
  const info = fieldsOf(fieldsOf(fields.pop())[0]);
  info[index][info[index].length - 1] ^= 2;
  return keys.readKey(
    armour('RSA PRIVATE KEY', der.sequence(...fields, der.sequence(der.sequence(...info)))),
  );
}

test.each([
  [/modulus is even/, () => publicKey(n * 2n, e)],
  [/fewer than 512 bits/, () => publicKey(1009n * 1013n, e)],
  [/modulus is prime/, () => publicKey(p, e)],
  [/power of a prime/, () => publicKey(p * p, e)],
  [/power of a prime/, () => publicKey(p ** 3n, e)],
  [/small factor/, () => publicKey(n * 751n, e)],
  [/exponent is even/, () => publicKey(n, 65536n)],
  [/exponent is not above 1/, () => publicKey(n, 1n)],
  [/not below the modulus/, () => publicKey(757n * 761n, 2n ** 30n + 1n)],
  [/not below the modulus/, () => publicKey(757n * 761n, 757n * 761n)],
  [/prime 1 is not prime/, () => fromFactors(numbersOf(recorded('rsa-2048').traditional)[1], q)],
  [/power of a prime/, () => fromFactors(p, p)],
  [/product of the primes/, () => privateKey({ n: p * generatePrimeSync(512, { bigint: true }) * 757n })],
  [/not the inverse of e/, () => privateKey({ d: d + 2n, dp: dp + 2n, dq: dq + 2n })],
  [/CRT exponent 1/, () => privateKey({ dp: dp + 2n })],
  [/CRT exponent 2/, () => privateKey({ dq: dq + 2n })],
  [/CRT coefficient/, () => privateKey({ qi: qi + 1n })],
  [/CRT coefficient/, () => privateKey({ qi: qi + p })],
  [/product of the primes/, () => withThirdPrimeChanged(0)],
  [/CRT exponent 3/, () => withThirdPrimeChanged(1)],
  [/CRT coefficient/, () => withThirdPrimeChanged(2)],
])('check refuses a key because %s (%#)', (reason, make) => {
  const broken = make();
  expect(failure(() => broken.check())).toEqual(coded('INVALID_KEY', reason));
});

test.each(['rsa-1024', 'rsa-3-primes', 'rsa-pss', 'rsa-pss-sha256'])("OpenSSL's %s passes check", (name) => {
  expect([key(name).check(), key(name).publicKey().check()]).toEqual([undefined, undefined]);
});

test.each([
  ['is that prime', p],
  ['does not divide it', q],
  ['is 1', 1n],
])('a stated factor does not vouch for the cube of a prime if it %s', (_, factor) => {
  expect(failure(() => privateKey({ n: p ** 3n, p: factor }).checkPublic())).toEqual(
    coded('INVALID_KEY', /power of a prime/),
  );
});

test('a prime modulus is found without the platform too', () => {
  const own = instance();
  own.provide(Services.platform, { name: 'none' });
  own.readKey(recorded('rsa-1024').spki).check();
  expect(failure(() => own.readKey(publicKey(p, e).export()).check()).message).toMatch(/modulus is prime/);
});

test('checkPublic looks only at the public half', () => {
  expect(privateKey({ qi: 1n }).checkPublic()).toBeUndefined();
  expect(failure(() => privateKey({ n: p * 1n, d: 3n, q: 1n, dq: 1n }).checkPublic()).message).toMatch(
    /modulus is prime/,
  );
});

test('PSS restrictions that cannot fit the modulus are refused', () => {
  const restricted = (saltLength) =>
    keys.readKey(
      spkiOf(
        '1.2.840.113549.1.1.10',
        der.sequence(der.explicit(2, der.integer(saltLength))),
        der.sequence(der.integer(n), der.integer(e)),
      ),
    );
  restricted(106).checkParameters();
  expect(failure(() => restricted(107).checkParameters()).message).toMatch(/too short for the PSS/);
});

test.each([
  [7680, 192],
  [8192, 200],
  [15360, 256],
])('a %i-bit modulus gives %i bits of security', (bits, strength) => {
  expect(publicKey(2n ** BigInt(bits) - 1n, e).securityBits).toBe(strength);
});

test("a modulus without its sign byte, and X.500's OID, are read as OpenSSL reads them", () => {
  const unsigned = der.sequence(der.element(2, [Buffer.from(n.toString(16), 'hex')]), der.integer(e));
  expect(keys.readKey(spkiOf('2.5.8.1.1', der.integer(1024), unsigned)).export()).toBe(
    recorded('rsa-1024').spki,
  );
});

test('only its label makes a traditional key RSA-PSS', () => {
  expect(keys.readKey(recorded('rsa-1024').traditional.replaceAll('RSA', 'RSA-PSS')).algorithm).toBe(
    'RSA-PSS',
  );
});

test('controls', () => {
  expect(['rsa-2048', 'rsa-pss', 'rsa-pss-mixed'].map((name) => key(name).defaultDigest())).toEqual([
    { digest: 'sha256', mandatory: false },
    { digest: 'sha256', mandatory: false },
    { digest: 'sha512-256', mandatory: true },
  ]);
  for (const { oid, parameters } of [
    key('rsa-2048').signerAlgorithm('sha256'),
    key('rsa-2048').recipientAlgorithm(),
  ]) {
    expect([oid, hex(parameters)]).toEqual(['1.2.840.113549.1.1.1', '0500']);
  }
  expect(key('rsa-2048').recipientType()).toBe('keyTransport');
  const [, opensslParameters] = fieldsOf(fieldsOf(unarmour(recorded('rsa-pss-sha256').spki))[0]);
  expect(hex(key('rsa-pss').signerAlgorithm('SHA-256').parameters)).toBe(hex(opensslParameters));
  expect(failure(() => key('rsa-pss-sha256').signerAlgorithm('sha384')).message).toMatch(
    /restricted to the digest sha256/,
  );
  expect(failure(() => key('rsa-pss').recipientType()).code).toBe('UNSUPPORTED_OPERATION');
});
