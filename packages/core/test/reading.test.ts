import { createKeyslot, der, Tag } from '@keyslot/core';
import edwards from '@keyslot/algo-edwards';
import {
  armour,
  coded,
  failure,
  fieldsOf,
  instance,
  key,
  keys,
  pem,
  pkcs8Of,
  recorded,
  spkiOf,
  unarmour,
} from '#support';

const ED25519 = '1.3.101.112';
const seed = der.octetString(key('ed25519').export({ format: 'raw-private' }));
const point = key('ed25519').export({ format: 'raw-public' });
const statedKey = (raw) => der.element(Tag.implicit(1), [Uint8Array.of(0), raw]);

describe('PKCS#8', () => {
  test('v2 with attributes is read, and written as v1', () => {
    const attributes = der.element(Tag.explicit(0), [
      der.sequence(der.oid('2.5.29.15'), der.element(Tag.set, [der.NULL])),
    ]);
    for (const publicKey of [
      statedKey(point),
      der.element(Tag.implicit(1), [point]),
      der.explicit(1, der.bitString(point)),
    ]) {
      expect(keys.readKey(pkcs8Of(ED25519, undefined, seed, attributes, publicKey)).export()).toBe(
        pem('ed25519'),
      );
    }
  });

  test("v2 with another key's public half is refused", () => {
    const input = pkcs8Of(ED25519, undefined, seed, statedKey(point.toReversed()));
    expect(failure(() => keys.readKey(input))).toEqual(coded('INVALID_KEY', /not its own/));
  });

  test('BER is read: indefinite and padded lengths, and segmented strings, outside and inside', () => {
    const indefinite = (tag, ...parts) => Buffer.concat([Buffer.of(tag, 0x80), ...parts, Buffer.of(0, 0)]);
    const inner = indefinite(0x30, ...fieldsOf(unarmour(recorded('rsa-2048').traditional)));
    const segments = [inner.subarray(0, 100), inner.subarray(100)].map((part) =>
      der.encode(der.octetString(part)),
    );
    const [, algorithm] = fieldsOf(unarmour(pem('rsa-2048')));
    const ber = indefinite(0x30, Buffer.of(2, 0x81, 1, 0), algorithm, indefinite(0x24, ...segments));
    expect(keys.readKey(ber).export()).toBe(pem('rsa-2048'));
  });
});

describe('bundles', () => {
  const unknown = spkiOf('1.3.6.1.4.1.32473.9', undefined, point);

  test('read gives every entry in order, and a bad one hides no other', () => {
    const entries = keys.read(
      pem('ed25519') + unknown + pem('x448').replace('\nM', '\n!') + recorded('dsa-1024').parameters,
    );
    expect(entries.map(({ kind, line, key, error }) => [kind, line, key?.algorithm ?? error.code])).toEqual([
      ['private', 1, 'ED25519'],
      ['public', 4, 'UNSUPPORTED_ALGORITHM'],
      ['private', 8, 'MALFORMED'],
      ['parameters', 12, 'DSA'],
    ]);
  });

  test('DER files joined with cat are a bundle', () => {
    const joined = Buffer.concat([
      unarmour(pem('ed25519')),
      unarmour(recorded('rsa-2048').spki),
      Buffer.from('\r\n'),
    ]);
    expect(keys.read(joined).map((entry) => entry.key.algorithm)).toEqual(['ED25519', 'RSA']);
  });

  test('a private key wins, twice the same is one, and two different ones are refused', () => {
    expect(keys.readKey(recorded('rsa-2048').spki + unknown + pem('ed25519')).algorithm).toBe('ED25519');
    expect(keys.readKey(pem('rsa-2048') + recorded('rsa-2048').traditional).bits).toBe(2048);
    expect(failure(() => keys.readKey(pem('rsa-2048') + pem('ed25519'))).code).toBe('AMBIGUOUS');
  });

  test('a damaged private key is not passed over for the public one beside it', () => {
    expect(failure(() => keys.readKey(recorded('x448').spki + pem('x448').replace('\nM', '\n!'))).code).toBe(
      'MALFORMED',
    );
  });

  test('algorithms chooses among keys, and refuses others', () => {
    expect(keys.readKey(pem('rsa-2048') + pem('ed25519'), { algorithms: ['ed25519'] }).algorithm).toBe(
      'ED25519',
    );
    expect(failure(() => keys.readKey(pem('rsa-2048'), { algorithms: ['EC'] })).code).toBe('POLICY');
  });

  test('parameters and keys are asked for separately', () => {
    expect(failure(() => keys.readKey(recorded('dsa-1024').parameters))).toEqual(
      coded('NOT_FOUND', /readParameters/),
    );
    expect(keys.readParameters(pem('dsa-1024')).export()).toBe(recorded('dsa-1024').parameters);
    expect(
      keys.readParameters(unarmour(recorded('dsa-1024').parameters), { algorithm: 'X9.42 DH' }).algorithm,
    ).toBe('X9.42 DH');
  });
});

describe('bad input', () => {
  test.each(['rsa-1024', 'ec-P-256', 'ed25519', 'dsa-1024'])(
    'every truncation of %s is a KeyslotError',
    (name) => {
      const whole = unarmour(pem(name));
      for (let length = 6; length < whole.length; length++) {
        expect(failure(() => keys.readKey(whole.subarray(0, length)))).toMatchObject({
          code: 'MALFORMED',
          offset: 0,
        });
      }
      for (let length = 30; length < pem(name).length - 5; length += 7) {
        expect(failure(() => keys.readKey(pem(name).slice(0, length)))).toMatchObject({
          code: 'MALFORMED',
          line: 1,
        });
      }
    },
  );

  test.each([undefined, null, 5, () => {}])('%p is an invalid argument', (input) => {
    expect(failure(() => keys.readKey(input)).code).toBe('INVALID_ARGUMENT');
  });

  test('an unknown algorithm gives its OID', () => {
    expect(failure(() => keys.readKey(spkiOf('1.2.643.2.2.19', undefined, point)))).toMatchObject({
      code: 'UNSUPPORTED_ALGORITHM',
      oid: '1.2.643.2.2.19',
    });
  });

  test.each([
    [pem('rsa-2048'), 'rsa'],
    [recorded('rsa-2048').traditional, 'rsa'],
    [unarmour(recorded('rsa-2048').traditional), 'rsa'],
    [recorded('ec-P-256').spki, 'ec'],
    [unarmour(recorded('ec-P-256').traditional), 'ec'],
    [recorded('dhx-custom').parameters, 'dh'],
    [recorded('dsa-1024').traditional, 'dsa'],
  ])('a key whose pack is not loaded names the package (%#)', (input, pack) => {
    const error = failure(() => createKeyslot({ packs: [edwards] }).readKey(input));
    expect(error).toEqual(coded('UNSUPPORTED_ALGORITHM', `Install @keyslot/algo-${pack} `));
    expect(error.pack).toBe(`@keyslot/algo-${pack}`);
  });

  test('a label with nonsense under it is refused', () => {
    expect(failure(() => keys.readKey(armour('PRIVATE KEY', point))).code).toBe('MALFORMED');
    expect(failure(() => keys.readKey(armour('RSA PRIVATE KEY', der.sequence(der.NULL))))).toMatchObject({
      code: 'MALFORMED',
      offset: 2,
    });
  });

  test('policy applies when reading', () => {
    expect(failure(() => instance({ policy: { minSecurityBits: 112 } }).readKey(pem('rsa-1024')))).toEqual(
      coded('POLICY', /80 bits/),
    );
    expect(
      failure(() => instance({ policy: { algorithms: ['EC'] } }).rawKey('ED25519', { public: point })).code,
    ).toBe('POLICY');
    expect(
      instance({ policy: { minSecurityBits: 112, algorithms: ['rsa'] } }).readKey(pem('rsa-2048')).bits,
    ).toBe(2048);
  });
});

test('text that is marked as constructed, inside BER, is MALFORMED', () => {
  const odd = Buffer.from('30803c030c01410000', 'hex');
  expect(failure(() => keys.readKey(armour('RSA PRIVATE KEY', odd))).code).toBe('MALFORMED');
});

test('offsets count from the start of each public key, although they share memory', () => {
  const broken = spkiOf('1.2.840.113549.1.1.1', der.NULL, der.sequence(der.NULL));
  expect(keys.read(broken + broken).map(({ error }) => error.offset)).toEqual([22, 22]);
});

test('zeros after the DER inside a PEM block are passed over', () => {
  expect(
    keys.readKey(armour('PRIVATE KEY', Buffer.concat([unarmour(pem('x448')), Buffer.alloc(9)]))).export(),
  ).toBe(pem('x448'));
});

test('each member of a list is read as it would be alone, and none is dropped', () => {
  const line = key('rsa-2048').publicKey().export({ format: 'openssh' });
  const list = [
    pem('ed25519'),
    Buffer.from(pem('ed448')),
    key('x25519'),
    key('ec-P-256').export({ format: 'jwk' }),
    line,
    'junk',
  ];
  expect(keys.read(list, { strict: true }).map((entry) => entry.key?.algorithm ?? entry.error.code)).toEqual([
    'ED25519',
    'ED448',
    'X25519',
    'EC',
    'RSA',
    'UNSUPPORTED_FORMAT',
  ]);
  expect(failure(() => keys.read([pem('ed25519'), undefined])).code).toBe('INVALID_ARGUMENT');
});
