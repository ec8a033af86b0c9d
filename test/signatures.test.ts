import * as nodeCrypto from 'node:crypto';
import { ed25519, ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js';
import { arithmetic, bytes, der } from '@keyslot/core';
import { createCertificate, readCertificate, Services, webCryptoPlatform } from 'keyslot';
import {
  coded,
  fieldsOf,
  fixture,
  hex,
  instance,
  key,
  pem,
  recorded,
  SIGNED_NAMES,
  unarmour,
} from '#support';

const BAD = coded('BAD_SIGNATURE');
const data = Buffer.from('to be signed');
const nodePlatform = instance().resolve(Services.platform);
const assemble = (body, algorithm, signature) =>
  der.encode(der.sequence(body, algorithm, der.bitString(signature)));
const flipped = (value, index) =>
  Uint8Array.from(value, (byte, i) => (i === (index + value.length) % value.length ? byte ^ 1 : byte));

function partsOf(name) {
  const [body, algorithm, bits] = fieldsOf(unarmour(String(fixture(`signed/${name}.crt`))));
  return { body, algorithm, signature: bits.subarray(bits[1] < 0x80 ? 3 : 3 + (bits[1] & 0x7f)) };
}

describe.each([
  ['node:crypto', nodePlatform],
  ['WebCrypto', webCryptoPlatform()],
  ['noble', { name: 'noble' }],
])('on the %s path', (platformName, platform) => {
  const keys = instance({ policy: { denyDigests: [] } });
  const answers = [];
  const recording = async (...request) => answers[answers.push(await platform.verify(...request)) - 1];
  keys.provide(Services.platform, { ...platform, verify: platform.verify && recording });
  const read = (name) => keys.readKey(pem(name));

  test('the path under test is the one that answers', async () => {
    expect(platform.name).toBe(platformName);
    for (const name of ['rsa-2048.sha256', 'rsa-2048.pss', 'ec-P-256.sha256', 'ed25519.pure']) {
      const certificate = readCertificate(keys, fixture(`signed/${name}.crt`));
      await certificate.verify(certificate.publicKey);
    }
    expect(answers).toEqual(platform.verify ? [true, true, true, true] : []);
  });

  test.each(SIGNED_NAMES)("OpenSSL's %s verifies, and no change to it does", async (name) => {
    const { body, algorithm, signature } = partsOf(name);
    const signer = read(name.split('.')[0]).publicKey();
    const verify = (item, by = signer) => readCertificate(keys, item).verify(by);
    await verify(assemble(body, algorithm, signature));
    await expect(verify(assemble(flipped(body, 20), algorithm, signature))).rejects.toEqual(BAD);
    for (const changed of [
      flipped(signature, -3),
      flipped(signature, 9),
      signature.subarray(1),
      Buffer.concat([signature, Buffer.of(0)]),
      signature.map(() => 0),
      signature.map(() => 255),
    ]) {
      await expect(verify(assemble(body, algorithm, changed))).rejects.toEqual(BAD);
    }
    const relative = {
      RSA: 'rsa-3-primes',
      'RSA-PSS': 'rsa-3-primes',
      EC: 'ec-secp256k1-explicit',
      DSA: name.includes('1024') ? 'dsa-2048' : 'dsa-1024',
    }[signer.algorithm];
    const wrongKeys = [relative ? read(relative) : await keys.generateKey(signer.algorithm), read('x25519')];
    for (const wrong of wrongKeys)
      await expect(verify(assemble(body, algorithm, signature), wrong)).rejects.toEqual(BAD);
  });

  test.each([
    ['rsa-2048', {}, ['node:crypto', 'WebCrypto']],
    ['rsa-3-primes', { digest: 'sha512' }, ['node:crypto', 'WebCrypto']],
    ['rsa-2048', { padding: 'pss', saltLength: 7 }, ['node:crypto', 'WebCrypto']],
    ['rsa-2048', { digest: 'sha224' }, ['node:crypto']],
    ['dsa-2048', {}, ['node:crypto']],
    ['dsa-1024', { digest: 'sha512', dsaEncoding: 'ieee-p1363' }, ['node:crypto']],
    ['ec-P-192', { digest: 'sha512' }],
    ['ec-P-256', { dsaEncoding: 'ieee-p1363' }],
    ['ec-P-521', { digest: 'sha3-224' }],
    ['ec-brainpoolP384r1-explicit', {}],
    ['ed25519', {}],
    ['ed448', {}],
  ])(
    '%s signs plain bytes with %j as node:crypto does, or says that it cannot',
    async (name, options, onlyOn = [platformName]) => {
      const digest = name.startsWith('ed') ? null : (options.digest ?? 'sha256');
      const theirs = {
        ...options,
        key: pem(name),
        padding: options.padding && nodeCrypto.constants.RSA_PKCS1_PSS_PADDING,
      };
      await read(name).verify(data, nodeCrypto.sign(digest, data, theirs), options);
      if (onlyOn.includes(platformName))
        expect(nodeCrypto.verify(digest, data, theirs, await read(name).sign(data, options))).toBe(true);
      else
        await expect(read(name).sign(data, options)).rejects.toEqual(
          coded('UNSUPPORTED_OPERATION', /timing/),
        );
    },
  );

  test('a PSS salt of any length verifies unless one is stated, or the key wants more', async () => {
    const sign = (name, saltLength) =>
      nodeCrypto.sign('sha256', data, {
        key: key(name).export({ format: 'jwk', allowLoss: true }),
        format: 'jwk',
        padding: nodeCrypto.constants.RSA_PKCS1_PSS_PADDING,
        saltLength,
      });
    await read('rsa-2048').verify(data, sign('rsa-2048', 100), { padding: 'pss' });
    await expect(read('rsa-2048').verify(data, sign('rsa-2048', 100), { saltLength: 32 })).rejects.toEqual(
      BAD,
    );
    await read('rsa-pss-sha256').verify(data, sign('rsa-pss-sha256', 40));
    await expect(read('rsa-pss-sha256').verify(data, sign('rsa-pss-sha256', 31))).rejects.toEqual(BAD);
    await expect(
      read('rsa-pss-sha256').verify(data, sign('rsa-pss-sha256', 31), { saltLength: 31 }),
    ).rejects.toEqual(BAD);
  });

  test('ECDSA takes high and low S, and only canonical DER', async () => {
    const order = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
    const [r, s] = fieldsOf(nodeCrypto.sign('sha256', data, pem('ec-P-256')));
    const value = bytes.toBigInt(s.subarray(2));
    const verify = (signature) => read('ec-P-256').verify(data, der.encode(signature));
    await verify(der.sequence(r, s));
    await verify(der.sequence(r, der.integer(order - value)));
    const sloppy = [
      der.sequence(r, der.element(2, [Uint8Array.of(0), s.subarray(2)])),
      der.sequence(r, s, der.NULL),
      // One of the two values of S has its top bit set, and is then negative without a sign byte.
      der.sequence(r, der.element(2, [bytes.fromBigInt(value > order / 2n ? value : order - value)])),
      der.sequence(r, der.element(2, [])),
      Buffer.concat([Buffer.of(0x30, 0x81, r.length + s.length), r, s]),
      der.sequence(r, der.integer(value + order)),
      der.sequence(der.integer(0), der.integer(0)),
    ];
    for (const signature of sloppy) await expect(verify(signature)).rejects.toEqual(BAD);
  });

  test('a platform gets an ECDSA signature as r and s, with its DER beside it', async () => {
    const signature = nodeCrypto.sign('sha256', data, pem('ec-P-256'));
    const own = instance();
    let asked;
    own.provide(Services.platform, { name: 'spy', verify: (...given) => void (asked = given) });
    await own.readKey(pem('ec-P-256')).verify(data, signature);
    const [scheme, , , fixed, asDer] = asked;
    expect(scheme).toEqual({ name: 'ECDSA', digest: 'sha256', curve: 'P-256' });
    expect(
      nodeCrypto.verify('sha256', data, { key: pem('ec-P-256'), dsaEncoding: 'ieee-p1363' }, fixed),
    ).toBe(true);
    expect(signature.equals(asDer)).toBe(true);
  });

  test('Ed25519 refuses what only ZIP 215 or the cofactored equation allows', async () => {
    const { Point } = ed25519;
    const littleEndian = (value) => bytes.fromBigInt(value, 32).reverse();
    const { scalar, pointBytes } = ed25519.utils.getExtendedPublicKey(
      read('ed25519').export({ format: 'raw-private' }),
    );
    const signWith = (R, r) => {
      const k = bytes.toBigInt(
        nodeCrypto
          .createHash('sha512')
          .update(R.toBytes())
          .update(pointBytes)
          .update(data)
          .digest()
          .reverse(),
      );
      return bytes.concat(R.toBytes(), littleEndian((r + k * scalar) % Point.Fn.ORDER));
    };
    await read('ed25519').verify(data, signWith(Point.BASE.multiply(5n), 5n));
    const mixedOrder = signWith(Point.BASE.multiply(5n).add(Point.fromHex(ED25519_TORSION_SUBGROUP[1])), 5n);
    const smallOrder = signWith(Point.ZERO, 0n);
    for (const signature of [mixedOrder, smallOrder]) {
      expect(ed25519.verify(signature, data, pointBytes)).toBe(true);
      await expect(read('ed25519').verify(data, signature)).rejects.toEqual(BAD);
    }
    const anyMessage = bytes.concat(Point.BASE.toBytes(), littleEndian(1n));
    await expect(
      keys.rawKey('ED25519', { public: Point.ZERO.toBytes() }).verify(data, anyMessage),
    ).rejects.toEqual(BAD);
  });

  test('identifiers must agree inside and outside, even under a good signature', async () => {
    const { body, algorithm } = partsOf('rsa-2048.sha256');
    const other = partsOf('rsa-2048.sha384').algorithm;
    const verify = (outer, digest) =>
      readCertificate(keys, assemble(body, outer, nodeCrypto.sign(digest, body, pem('rsa-2048')))).verify(
        read('rsa-2048'),
      );
    await verify(algorithm, 'sha256');
    await expect(verify(other, 'sha384')).rejects.toEqual(coded('BAD_SIGNATURE', /another algorithm/));
    await expect(verify(partsOf('ec-P-256.sha256').algorithm, 'sha256')).rejects.toEqual(
      coded('BAD_SIGNATURE', /RSA keys do not make/),
    );
  });

  test.each([
    ['EC', { curve: 'P-384' }],
    ['EC', { curve: 'brainpoolP256r1' }],
    ['ED25519', {}],
    ['ED448', {}],
    ['X25519', {}],
    ['X448', {}],
    ['DH', { group: 'ffdhe2048' }],
    ['X9.42 DH', { group: 'dh_2048_224' }],
  ])(
    'a new %s key with %j is sound, and node:crypto derives the same public key',
    async (algorithm, options) => {
      const [made, another] = [
        await keys.generateKey(algorithm, options),
        await keys.generateKey(algorithm, options),
      ];
      made.check();
      expect([made.algorithm, made.details, made.equals(another)]).toEqual([algorithm, options, false]);
      expect(nodeCrypto.createPublicKey(made.export()).export({ type: 'spki', format: 'pem' })).toBe(
        made.export({ type: 'spki' }),
      );
    },
  );

  test('RSA generation needs a platform', async () => {
    const attempt = keys.generateKey('RSA', { bits: 1024 });
    if (platform.generate) expect((await attempt).bits).toBe(1024);
    else await expect(attempt).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
  });

  test('primality is tested with or without the platform', () => {
    expect(read('dsa-1024').check()).toBeUndefined();
    // A strong pseudoprime to base 2, with no small factor.
    const services = { platform, random: keys.resolve(Services.random) };
    expect(
      [arithmetic.looksPrime, arithmetic.isPrime].map((test) => test(3825123056546413051n, services)),
    ).toEqual([true, false]);
  });
});

describe('generation', () => {
  const keys = instance();

  test.each([
    ['RSA', { bits: 2048, publicExponent: 3 }, { exponent: 3 }],
    [
      'RSA-PSS',
      { bits: 1024, digest: 'sha384' },
      { exponent: 65537, digest: 'sha384', mgf1Digest: 'sha384', minSaltLength: 48 },
    ],
    ['DSA', { bits: 1024 }, {}],
    ['X9.42 DH', { bits: 1024 }, {}],
    ['EC', { curve: 'SM2' }, { curve: 'SM2' }],
  ])('%s with %j', async (algorithm, options, details) => {
    const made = await keys.generateKey(algorithm, options);
    keys.readKey(made.export()).check();
    expect([made.algorithm, made.bits, made.details]).toEqual([algorithm, options.bits ?? 256, details]);
  });

  test.each(['dsa-1024', 'dh-length', 'dh-custom', 'dhx-custom', 'ec-P-256-explicit'])(
    'from the parameters of %s',
    async (name) => {
      const parameters = keys.readParameters(recorded(name).parameters);
      const made = await keys.generateKey(parameters.algorithm, { parameters });
      made.check();
      expect(made.export({ type: 'parameters' })).toBe(recorded(name).parameters);
    },
  );

  test.each([
    ['RSA', { bits: 512 }, 'INVALID_ARGUMENT'],
    ['RSA', { bits: 32768 }, 'LIMIT'],
    ['RSA', { curve: 'P-256' }, 'INVALID_ARGUMENT'],
    ['EC', { curve: 'P-255' }, 'UNSUPPORTED_ALGORITHM'],
    ['DH', { group: 'ffdhe' }, 'INVALID_ARGUMENT'],
    ['ed2551', {}, 'UNSUPPORTED_ALGORITHM'],
  ])('%s with %j is refused', async (algorithm, options, code) => {
    await expect(keys.generateKey(algorithm, options)).rejects.toEqual(coded(code));
  });

  test('the random service is the one that is used', async () => {
    const fixed = instance();
    fixed.provide(Services.platform, { name: 'none' });
    fixed.provide(Services.random, (length) => new Uint8Array(length).fill(7));
    expect(hex((await fixed.generateKey('ED25519')).export({ format: 'raw-private' }))).toBe('07'.repeat(32));
  });
});

describe('policy and refusals', () => {
  const verifyUnder = (policy, name) => {
    const certificate = readCertificate(instance({ policy }), fixture(`signed/${name}.crt`));
    return certificate.verify(certificate.publicKey);
  };

  test('MD5 is denied by default, and SHA-1 verifies', async () => {
    await expect(verifyUnder({}, 'rsa-2048.md5')).rejects.toEqual(coded('POLICY', /md5/));
    await expect(key('rsa-2048').sign(data, { digest: 'MD5' })).rejects.toEqual(coded('POLICY'));
    await expect(key('rsa-2048').sign(data, { mgf1Digest: 'md5' })).rejects.toEqual(coded('POLICY'));
    await verifyUnder({}, 'rsa-2048.sha1');
    await expect(verifyUnder({ denyDigests: ['SHA-1'] }, 'rsa-2048.sha1')).rejects.toEqual(coded('POLICY'));
    await expect(verifyUnder({ minSecurityBits: 112 }, 'rsa-2048.sha1')).rejects.toEqual(
      coded('POLICY', /63 bits/),
    );
  });

  test('SHA-1 signs only on request', async () => {
    const restricted = await instance().generateKey('RSA-PSS', { bits: 1024, digest: 'sha1' });
    await expect(restricted.sign(data)).rejects.toEqual(coded('POLICY', /SHA-1/));
    await expect(createCertificate(instance(), { key: restricted, subject: 'CN=x' })).rejects.toEqual(
      coded('POLICY'),
    );
    expect(await restricted.sign(data, { digest: 'sha1' })).toHaveLength(128);
  });

  test('generation obeys the policy', async () => {
    await expect(instance({ policy: { algorithms: ['EC'] } }).generateKey('ED25519')).rejects.toEqual(
      coded('POLICY'),
    );
    await expect(instance({ policy: { minSecurityBits: 192 } }).generateKey('EC')).rejects.toEqual(
      coded('POLICY'),
    );
  });

  test.each([
    ['x25519', {}, /cannot sign/],
    ['ed25519', { digest: 'sha256' }, /own hashing/],
    ['rsa-pss', { padding: 'pkcs1' }, /v1.5/],
    ['rsa-pss-sha256', { digest: 'sha512' }, /restricted to the digest/],
    ['rsa-pss-sha256', { saltLength: 8 }, /restricted to a salt/],
    ['rsa-1024', { digest: 'sha512', padding: 'pss' }, /too short/],
  ])('%s does not sign with %j', async (name, options, message) => {
    await expect(key(name).sign(data, options)).rejects.toEqual(coded('UNSUPPORTED_OPERATION', message));
  });

  test('a public key does not sign, and an RSA-PSS key does not verify PKCS#1 v1.5', async () => {
    await expect(key('ed25519').publicKey().sign(data)).rejects.toEqual(
      coded('UNSUPPORTED_OPERATION', /private key is needed/),
    );
    const asPss = instance().readKey(recorded('rsa-2048').traditional.replaceAll('RSA', 'RSA-PSS'));
    await expect(
      readCertificate(instance(), fixture('signed/rsa-2048.sha256.crt')).verify(asPss),
    ).rejects.toEqual(BAD);
  });
});
