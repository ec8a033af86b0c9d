import { createPrivateKey } from 'node:crypto';
import { der } from '@keyslot/core';
import { coded, failure, hex, key, keys, pem, pkcs8Of, recorded } from '#support';

const littleEndian = (length, ...low) => Uint8Array.from({ length }, (_, i) => low[i] ?? 0);

test.each(['ed25519', 'ed448', 'x25519', 'x448'])(
  'raw %s keys are the bytes that node:crypto has',
  (name) => {
    const { d, x } = createPrivateKey(pem(name)).export({ format: 'jwk' });
    const [secret, point] = [d, x].map((value) => Buffer.from(value, 'base64url'));
    expect(['raw-private', 'raw-public'].map((format) => hex(key(name).export({ format })))).toEqual([
      hex(secret),
      hex(point),
    ]);
    expect(keys.rawKey(name, { private: secret }).export()).toBe(pem(name));
    expect(keys.rawKey(name, { public: point }).export()).toBe(recorded(name).spki);
    expect(failure(() => keys.rawKey(name, { public: point.subarray(1) })).code).toBe('MALFORMED');
  },
);

test.each([
  ['ED25519', /not on the curve/, littleEndian(32, 2)],
  ['ED25519', /not on the curve/, new Uint8Array(32).fill(0xff)],
  ['ED25519', /small order/, littleEndian(32, 1)],
  ['ED25519', /small order/, littleEndian(32)],
  ['ED448', /not on the curve/, littleEndian(57, 2)],
  ['ED448', /small order/, littleEndian(57, 1)],
  ['X25519', /small order/, littleEndian(32)],
  ['X25519', /small order/, Uint8Array.of(0xec, ...Array(30).fill(0xff), 0x7f)],
  ['X448', /small order/, littleEndian(56, 1)],
])('check refuses an %s point that is %s (%#)', (name, reason, point) => {
  const broken = keys.rawKey(name, { public: point });
  expect(failure(() => broken.check())).toEqual(coded('INVALID_KEY', reason));
});

test.each(['ed25519', 'x25519'])('a sound %s key passes check, and one with another x is refused', (name) => {
  key(name).check();
  const jwk = {
    ...key(name).export({ format: 'jwk' }),
    x: Buffer.from(littleEndian(32, 9)).toString('base64url'),
  };
  expect(failure(() => keys.readKey(jwk))).toEqual(coded('INVALID_KEY', /does not give the public point/));
});

test("Java 11's X25519 keys are read", () => {
  expect(
    keys.readKey(pkcs8Of('1.3.101.110', der.NULL, key('x25519').export({ format: 'raw-private' }))).export(),
  ).toBe(pem('x25519'));
});

test('controls', () => {
  expect(key('ed448').defaultDigest()).toEqual({ digest: undefined, mandatory: true });
  const peer = keys.rawKey('X448', { private: littleEndian(56, 9) });
  expect(key('x448').withTlsEncodedPoint(peer.tlsEncodedPoint()).export()).toBe(
    peer.export({ type: 'spki' }),
  );
  expect(failure(() => key('ed25519').tlsEncodedPoint()).code).toBe('UNSUPPORTED_OPERATION');
});
