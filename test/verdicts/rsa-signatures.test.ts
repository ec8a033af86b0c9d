import { constants, createHash, createPrivateKey, privateEncrypt, sign, verify } from 'node:crypto';
import { arithmetic, bytes, der } from '@keyslot/core';
import { readCertificate } from 'keyslot';
import { armour, coded, fixture, instance, keys, numbersOf, pem, recorded, spkiOf } from '#support';
import {
  BAD,
  credulous,
  data,
  first,
  flipped,
  inFipsMode,
  inJavaScript,
  PATHS,
  sceptical,
} from './support.js';

const NAME = 'rsa-1024';
const secret = createPrivateKey(pem(NAME));
const [, n, e, , p, q] = numbersOf(recorded(NAME).traditional);
const LENGTH = 128;
const PSS = { padding: 'pss' };
const RSASSA_PSS = '1.2.840.113549.1.1.10';
const theirPss = { key: secret, padding: constants.RSA_PKCS1_PSS_PADDING };

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();
const noise = (i) => sha256(Buffer.from(String(i)));
const signBlock = (block) => privateEncrypt({ key: secret, padding: constants.RSA_NO_PADDING }, block);
const signPss = (saltLength, digest = 'sha256') => sign(digest, data, { ...theirPss, saltLength });
const numbers = (...values) => der.sequence(...values.map(der.integer));
const publicKey = (modulus, exponent) => armour('RSA PUBLIC KEY', numbers(modulus, exponent));

/** RFC 8017 section 9.1.1, with SHA-256. */
function pssBlock(salt, { separator = [1], spareBits = 1 } = {}) {
  const hash = sha256(Buffer.alloc(8), sha256(data), salt);
  const stream = Buffer.concat([0, 1, 2].map((counter) => sha256(hash, Buffer.of(0, 0, 0, counter))));
  const masked = bytes.pad(Buffer.of(...separator, ...salt), LENGTH - 33).map((byte, i) => byte ^ stream[i]);
  masked[0] &= 0xff >> spareBits;
  return Buffer.concat([masked, hash, Buffer.of(0xbc)]);
}

/** RFC 8017 section 9.2, with SHA-512 and as much padding as fits. */
function pkcs1Block(length) {
  const hash = der.octetString(createHash('sha512').update(data).digest());
  const info = der.encode(der.sequence(der.algorithm('2.16.840.1.101.3.4.2.3', der.NULL), hash));
  return Buffer.concat([Buffer.of(0, 1), Buffer.alloc(length - info.length - 3, 0xff), Buffer.of(0), info]);
}

/** A prime serves as a modulus of any length, since verifying does not check the key. */
function signedUnderPrime(block, bits = 8 * block.length) {
  const top = 1n << BigInt(bits - 1);
  const prime = first(
    (i) => top + 2n * BigInt(i) + 3n,
    (each) => arithmetic.smallFactor(each) === undefined && arithmetic.looksPrime(each),
  );
  const signature = arithmetic.modPow(bytes.toBigInt(block), arithmetic.modInverse(e, prime - 1n), prime);
  return [publicKey(prime, e), bytes.fromBigInt(signature, Math.ceil(bits / 8))];
}

const SHA256 = der.algorithm('2.16.840.1.101.3.4.2.1', der.NULL);
const restrictedTo = (saltLength) =>
  spkiOf(
    RSASSA_PSS,
    der.sequence(
      der.explicit(0, SHA256),
      der.explicit(1, der.algorithm('1.2.840.113549.1.1.8', SHA256)),
      der.explicit(2, der.integer(saltLength)),
    ),
    numbers(n, e),
  );

describe.each(PATHS)('on the %s path', (_, keys) => {
  const check = (signature, options, text = pem(NAME)) => keys.readKey(text).verify(data, signature, options);

  test('a PKCS#1 v1.5 block must be right in every part', async () => {
    const [block, options] = [pkcs1Block(LENGTH), { digest: 'sha512' }];
    expect(signBlock(block)).toEqual(sign('sha512', data, secret));
    await check(signBlock(block), options);
    for (const index of [0, 1, 2, -85, -84, -70, -1])
      await expect(check(signBlock(flipped(block, index)), options)).rejects.toEqual(BAD);
  });

  test('PKCS#1 v1.5 needs eight bytes of padding', async () => {
    const withLength = (length) => {
      const [text, signature] = signedUnderPrime(pkcs1Block(length));
      return check(signature, { digest: 'sha512' }, text);
    };
    await withLength(83 + 11);
    await expect(withLength(83 + 10)).rejects.toEqual(BAD);
  });

  test('a PSS block must end in 0xbc', async () => {
    const block = pssBlock(noise(0));
    expect(verify('sha256', data, theirPss, signBlock(block))).toBe(true);
    await check(signBlock(block), PSS);
    for (const bits of [0x01, 0x70, 0xbc])
      await expect(check(signBlock(flipped(block, -1, bits)), PSS)).rejects.toEqual(BAD);
  });

  test('a PSS block must have a clear top bit, zeros, a one, and the hash of its salt', async () => {
    const topBitSet = first(
      (i) => flipped(pssBlock(noise(i)), 0, 0x80),
      (block) => bytes.toBigInt(block) < n,
    );
    for (const block of [
      topBitSet,
      pssBlock(noise(0), { separator: [2] }),
      pssBlock(noise(0), { separator: [1, 0, 1] }),
      flipped(pssBlock(noise(0)), -40),
    ])
      await expect(check(signBlock(block), PSS)).rejects.toEqual(BAD);
  });

  test('under a modulus of 1025 bits, no bit of a PSS block is spare', async () => {
    const block = pssBlock(noise(0), { spareBits: 0 });
    const [[text, good], [, bad]] = [block, flipped(block, 0, 0x80)].map((each) =>
      signedUnderPrime(each, 1025),
    );
    await check(good, PSS, text);
    await expect(check(bad, PSS, text)).rejects.toEqual(BAD);
  });

  describe.each([
    ['PKCS#1 v1.5', {}, (i) => [noise(i), sign('sha256', noise(i), secret)]],
    ['PSS', PSS, (i) => [data, signBlock(pssBlock(noise(i)))]],
  ])('a %s signature', (_, options, make) => {
    test.each([
      ['with the modulus added', (good) => bytes.fromBigInt(bytes.toBigInt(good) + n), LENGTH],
      ['without its leading zero', bytes.trim, LENGTH - 1],
      ['with a zero before it', (good) => bytes.pad(good, LENGTH + 1), LENGTH + 1],
    ])('is bad %s', async (_, change, length) => {
      const [message, good] = first(make, ([, each]) => change(each).length === length);
      const key = keys.readKey(pem(NAME));
      await key.verify(message, good, options);
      await expect(key.verify(message, change(good), options)).rejects.toEqual(BAD);
    });
  });

  test('neither padding passes for the other', async () => {
    const pkcs1 = sign('sha256', data, secret);
    await check(pkcs1, { padding: 'pkcs1' });
    for (const options of [PSS, { saltLength: 32 }, { mgf1Digest: 'sha256' }]) {
      await check(signPss(32), options);
      await expect(check(pkcs1, options)).rejects.toEqual(BAD);
    }
    for (const options of [{}, { padding: 'pkcs1' }])
      await expect(check(signPss(32), options)).rejects.toEqual(BAD);
    await expect(check(pkcs1, {}, restrictedTo(32))).rejects.toEqual(BAD);
    for (const signature of [pkcs1, signPss(32)])
      await expect(check(signature, { padding: 'pkcs1' }, restrictedTo(32))).rejects.toEqual(
        coded('UNSUPPORTED_OPERATION'),
      );
  });

  test('a stated salt length, digest or mask must be the one that was used', async () => {
    for (const saltLength of [0, 94]) await check(signPss(saltLength), { saltLength });
    for (const options of [
      { saltLength: 31 },
      { saltLength: 33 },
      { saltLength: 95 },
      { digest: 'sha384', ...PSS },
      { mgf1Digest: 'sha384' },
      { mgf1Digest: 'sha384', saltLength: 32 },
    ])
      await expect(check(signPss(32), options)).rejects.toEqual(BAD);
  });

  test("a key's restrictions hold, even against the options", async () => {
    const key = restrictedTo(20);
    for (const saltLength of [20, 21]) await check(signPss(saltLength), {}, key);
    await expect(check(signPss(19), {}, key)).rejects.toEqual(BAD);
    for (const [signature, options] of [
      [signPss(19), { saltLength: 19 }],
      [await instance().readKey(pem(NAME)).sign(data, { mgf1Digest: 'sha1' }), { mgf1Digest: 'sha1' }],
      [
        await instance().readKey(pem(NAME)).sign(data, { digest: 'sha1', mgf1Digest: 'sha256' }),
        { digest: 'sha1', mgf1Digest: 'sha256' },
      ],
    ]) {
      await check(signature, options);
      await expect(check(signature, options, key)).rejects.toEqual(coded('BAD_SIGNATURE', /restricted/));
    }
  });

  test('a signed item is held to the PSS parameters that it states', async () => {
    const certificate = readCertificate(keys, fixture('signed/rsa-2048.pss-mixed.crt'));
    await certificate.verify(certificate.publicKey);
    const key = keys.readKey(pem(NAME));
    const item = (algorithm) => ({ body: data, algorithm, signature: signPss(20, 'sha1') });
    const stating = (...fields) => item({ oid: RSASSA_PSS, parameters: der.encode(der.sequence(...fields)) });
    await key.verifyItem(stating());
    await expect(key.verifyItem(stating(der.explicit(2, der.integer(21))))).rejects.toEqual(BAD);
    await expect(key.verifyItem(item({ oid: RSASSA_PSS }))).rejects.toEqual(coded('MALFORMED', /parameters/));
  });
});

test.each([
  ['an exponent of 1', n, 1n],
  ['an even exponent', n, 2n],
  ['an even modulus', n + 1n, e],
])('a key with %s verifies nothing', async (_, ...values) => {
  await expect(credulous.readKey(publicKey(...values)).verify(data, Buffer.alloc(LENGTH, 1))).rejects.toEqual(
    coded('INVALID_KEY'),
  );
});

test('a modulus that is too short for the digest verifies nothing', async () => {
  const [text, signature] = signedUnderPrime(Buffer.alloc(65, 0xbc).fill(1, 0, 1));
  await expect(
    inJavaScript.readKey(text).verify(data, signature, { digest: 'sha512', ...PSS }),
  ).rejects.toEqual(BAD);
});

test('a stated salt that cannot fit is bad, whatever the platform would say', async () => {
  const key = credulous.readKey(spkiOf(RSASSA_PSS, undefined, numbers(n, e)));
  await key.verify(data, signPss(94), { saltLength: 94 });
  await expect(key.verify(data, signPss(94), { saltLength: 95 })).rejects.toEqual(BAD);
});

test('the policy reaches the digest of the mask', async () => {
  const options = { mgf1Digest: 'sha1' };
  const signature = await keys.readKey(pem(NAME)).sign(data, options);
  const strict = instance({ policy: { denyDigests: ['sha1'] } });
  await expect(strict.readKey(pem(NAME)).verify(data, signature, options)).rejects.toEqual(coded('POLICY'));
});

test.each([
  [{}, sign('sha256', data, secret)],
  [PSS, signPss(32)],
  [{ saltLength: 32 }, signPss(32)],
])("with %j, a platform's no stands, and FIPS mode rules out JavaScript", async (options, signature) => {
  await expect(sceptical.readKey(pem(NAME)).verify(data, signature, options)).rejects.toEqual(BAD);
  await expect(inFipsMode.readKey(pem(NAME)).verify(data, signature, options)).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION', /FIPS/),
  );
});

test('an exponent that platforms would call bad is verified here', async () => {
  const large = 2n ** 61n - 1n;
  const block = bytes.toBigInt(pkcs1Block(LENGTH));
  const signature = arithmetic.modPow(block, arithmetic.modInverse(large, (p - 1n) * (q - 1n)), n);
  await expect(
    sceptical
      .readKey(publicKey(n, large))
      .verify(data, bytes.fromBigInt(signature, LENGTH), { digest: 'sha512' }),
  ).resolves.toBeUndefined();
});
