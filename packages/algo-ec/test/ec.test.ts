import { createECDH, generateKeyPairSync } from 'node:crypto';
import { arithmetic, bytes, createKeyslot, der, Tag } from '@keyslot/core';
import ec from '@keyslot/algo-ec';
import {
  armour,
  coded,
  failure,
  fieldsOf,
  hex,
  key,
  keys,
  openssl,
  pem,
  pkcs8Of,
  recorded,
  spkiOf,
  unarmour,
  withOpenssl,
} from '#support';

const EC = '1.2.840.10045.2.1';
const P256 = der.oid('1.2.840.10045.3.1.7');
const ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
const scalar = key('ec-P-256').export({ format: 'raw-private' });
const point = key('ec-P-256').export({ format: 'raw-public' });
const sec1 = (secret, curve, stated) =>
  der.sequence(
    der.integer(1),
    der.octetString(secret),
    curve && der.explicit(0, curve),
    stated && der.explicit(1, der.bitString(stated)),
  );
const readSec1 = (...fields) => keys.readKey(armour('EC PRIVATE KEY', sec1(...fields)));
const offCurve = point.map((byte, i) => (i === 64 ? byte ^ 1 : byte));

test.each([
  [/not on the curve/, () => keys.readKey(spkiOf(EC, P256, offCurve))],
  [/not on the curve/, () => keys.readKey(spkiOf(EC, P256, Uint8Array.of(2, ...bytes.fromBigInt(1n, 32))))],
  [
    /not on the curve/,
    () => keys.readKey(spkiOf(EC, P256, Uint8Array.of(7 - (point[64] & 1), ...point.subarray(1)))),
  ],
  [/infinity/, () => keys.readKey(spkiOf(EC, P256, Uint8Array.of(0)))],
  [/out of range/, () => readSec1(new Uint8Array(32), P256, point).check()],
  [/out of range/, () => readSec1(bytes.fromBigInt(ORDER), P256, point).check()],
  [/out of range/, () => readSec1(bytes.fromBigInt(ORDER), P256)],
  [/does not give the public point/, () => readSec1(Uint8Array.of(5), P256, point).check()],
  [/two different curves/, () => keys.readKey(pkcs8Of(EC, der.oid('1.3.132.0.10'), sec1(scalar, P256)))],
])('a key is refused because %s (%#)', (reason, attempt) => {
  expect(failure(attempt)).toEqual(coded('INVALID_KEY', reason));
});

test.each([
  [1, 'prime'],
  [2, 'equation'],
  [3, 'generator'],
  [4, 'order'],
  [5, 'cofactor'],
])('explicit parameters with another field %i (%s) are no known curve', (index) => {
  const fields = fieldsOf(unarmour(recorded('ec-secp256k1-explicit').parameters));
  if (index === 3) fields[3] = der.octetString(key('ec-secp256k1').tlsEncodedPoint());
  else fields[index][fields[index].length - 1] ^= 2;
  expect(failure(() => keys.readParameters(armour('EC PARAMETERS', der.sequence(...fields))))).toEqual(
    coded('UNSUPPORTED_ALGORITHM', /spells out/),
  );
});

test('a scalar with lost or extra zeros and no point gives the point that node:crypto derives', () => {
  const reference = createECDH('prime256v1');
  reference.setPrivateKey(scalar.subarray(2));
  for (const secret of [scalar.subarray(2), Uint8Array.of(0, 0, 0, ...scalar.subarray(2))]) {
    const read = readSec1(secret, P256);
    expect(hex(read.tlsEncodedPoint())).toBe(reference.getPublicKey('hex'));
    expect(read.export({ format: 'raw-private' })).toHaveLength(32);
  }
});

test('a key with no curve takes the EC PARAMETERS above it', () => {
  const bare = armour('EC PRIVATE KEY', sec1(scalar));
  expect(keys.readKey(recorded('ec-P-256').parameters + bare).export()).toBe(pem('ec-P-256'));
  expect(failure(() => keys.readKey(bare)).message).toMatch(/which curve/);
});

test('raw keys take the curve as an option', () => {
  expect(keys.rawKey('EC', { private: scalar, curve: 'P-256' }).export()).toBe(pem('ec-P-256'));
  expect(keys.rawKey('ec', { public: point, curve: 'secp256r1' }).export()).toBe(recorded('ec-P-256').spki);
  expect(failure(() => keys.rawKey('EC', { public: point })).message).toMatch(/needs a curve/);
  expect(
    failure(() => keys.rawKey('EC', { public: point, private: Uint8Array.of(9), curve: 'P-256' })).code,
  ).toBe('INVALID_KEY');
});

test('controls', () => {
  expect(hex(key('ec-P-224-compressed').tlsEncodedPoint())).toBe(
    hex(key('ec-P-224').export({ format: 'raw-public' })),
  );
  const group = keys.readParameters(recorded('ec-P-256').parameters);
  expect(group.withTlsEncodedPoint(point).export()).toBe(recorded('ec-P-256').spki);
  expect(failure(() => group.withTlsEncodedPoint(offCurve)).code).toBe('INVALID_KEY');
  expect(key('ec-P-256').signerAlgorithm('sha384')).toEqual({ oid: '1.2.840.10045.4.3.3' });
  expect([key('ec-P-256').defaultDigest(), key('ec-P-256').recipientType()]).toEqual([
    { digest: 'sha256', mandatory: false },
    'keyAgreement',
  ]);
});

describe('a curve from the pack options', () => {
  // secp112r2 is small, and has a cofactor.
  const generate = (paramEncoding) =>
    generateKeyPairSync('ec', { namedCurve: 'secp112r2', paramEncoding }).privateKey.export({
      type: 'pkcs8',
      format: 'pem',
    });
  const [, field, equation, ...rest] = fieldsOf(fieldsOf(fieldsOf(unarmour(generate('explicit')))[1])[1]);
  const [p, a, b, g, n, h] = [fieldsOf(field)[1], ...fieldsOf(equation).slice(0, 2), ...rest].map((element) =>
    hex(element.subarray(2)),
  );
  const curve = { name: 'secp112r2', oid: '1.3.132.0.7', p, a, b, gx: g.slice(2, 30), gy: g.slice(30), n, h };
  const extended = (changes) => createKeyslot({ packs: [[ec, { curves: [{ ...curve, ...changes }] }]] });

  test('is read and checked, and is unknown without the option', () => {
    const text = generate('named');
    expect(failure(() => keys.readKey(text))).toMatchObject({
      code: 'UNSUPPORTED_ALGORITHM',
      oid: curve.oid,
    });
    const read = extended().readKey(text);
    read.check();
    expect(read.export()).toBe(text);
  });

  test('refuses a point outside the subgroup', () => {
    const [prime, slope, offset] = [p, a, b].map((digits) => BigInt(`0x${digits}`));
    const points = Array.from({ length: 20 }, (_, i) => {
      const x = BigInt(i);
      const y = arithmetic.modPow(x ** 3n + slope * x + offset, (prime + 1n) / 4n, prime);
      return spkiOf(
        EC,
        der.oid(curve.oid),
        bytes.concat(Uint8Array.of(4), bytes.fromBigInt(x, 14), bytes.fromBigInt(y, 14)),
      );
    });
    const onCurve = extended()
      .read(points.join(''))
      .flatMap((entry) => entry.key ?? []);
    expect(() => onCurve.forEach((read) => read.check())).toThrow(/not in the subgroup/);
  });

  test.each([
    [2, 'b1fd8de127d4656b573eb513984d', '0000000000000000000000000000'],
    [4, 'b1fd8de127d4656b573eb513984c', '2f8cd8803db9620fa3a60e5b31e2'],
  ])('refuses a point of order %i', (_, x, y) => {
    const text = spkiOf(EC, der.oid(curve.oid), Buffer.from(`04${x}${y}`, 'hex'));
    expect(failure(() => extended().readKey(text).check()).code).toBe('INVALID_KEY');
  });

  test('is itself validated', () => {
    expect(failure(() => extended({ gy: '01' })).message).toMatch(/not on that curve/);
    expect(failure(() => extended({ p: 5 })).message).toMatch(/hexadecimal/);
    expect(failure(() => extended({ name: 'P-256' })).message).toMatch(/already in use/);
    const parameters = armour('EC PARAMETERS', der.oid(curve.oid));
    expect(failure(() => extended({ n: 'ffff' }).readParameters(parameters).check()).message).toMatch(
      /order is not prime/,
    );
    expect(failure(() => extended({ n: '010001' }).readParameters(parameters).check()).message).toMatch(
      /stated order/,
    );
  });
});

withOpenssl('beside openssl', () => {
  test.each([
    ['ec-P-521', 'compressed', 'named'],
    ['ec-P-256', 'compressed', 'explicit'],
    ['ec-brainpoolP256r1-explicit', 'hybrid', 'named'],
  ])('%s converts to a %s point and a %s curve', (name, pointForm, curveForm) => {
    const flags = `-conv_form ${pointForm} -param_enc ${curveForm === 'named' ? 'named_curve' : curveForm}`;
    expect(key(name).export({ type: 'sec1', pointForm, curveForm })).toBe(
      openssl(`ec ${flags}`, { input: pem(name) }).stdout,
    );
  });
});

test('a key that inherits its curve is unsupported', () => {
  expect(failure(() => keys.readKey(spkiOf(EC, der.element(Tag.null, []), point))).code).toBe(
    'UNSUPPORTED_ALGORITHM',
  );
});
