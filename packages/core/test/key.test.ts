import { inspect } from 'node:util';
import { KeyMethod, Slots } from '@keyslot/core';
import { coded, failure, hex, instance, key, keys, pem, recorded, unarmour } from '#support';

test('logging a key shows nothing but its algorithm and type', () => {
  expect(JSON.stringify(key('ed25519'))).toBe('{"algorithm":"ED25519","type":"private"}');
  const shown = inspect(keys.read(pem('ed25519')), { showHidden: true, depth: 10, getters: true });
  expect(shown).not.toMatch(/Uint8Array|Buffer/);
  expect(key('ed25519').print()).toBe(recorded('ed25519').publicText);
});

test('a key is immutable and owns its bytes', () => {
  const input = unarmour(pem('x25519'));
  const read = keys.readKey(input);
  for (const bytes of [
    input,
    read.export({ format: 'raw-private' }),
    read.export({ format: 'raw-public' }),
    read.tlsEncodedPoint(),
  ])
    bytes.fill(0);
  expect([read.export(), read.export({ type: 'spki' })]).toEqual([pem('x25519'), recorded('x25519').spki]);
  expect(() => (read.type = 'public')).toThrow(/read only/);
});

test.each([
  [
    'rsa-3-primes',
    ({ secret: { others, ...numbers } }) => [...Object.values(numbers), ...Object.values(others[0])],
  ],
  ['ec-P-256', ({ scalar }) => [scalar]],
  ['ed25519', ({ secret }) => [secret]],
  ['dh-ffdhe2048', ({ x }) => [x]],
  ['dsa-1024', ({ x }) => [x]],
])('free zeroes the secrets of %s once, and spares its public half', (name, secretsOf) => {
  const own = instance();
  const base = key(name).method;
  const freed = [];
  const spy = (data) => {
    base.get(Slots.pkeyFree)(data);
    freed.push(secretsOf(data).map(hex).join(''));
  };
  own.registry.add0(new KeyMethod(base).copyFrom(base).setFree(spy));
  const secret = own.readKey(pem(name));
  const half = secret.publicKey();
  secret[Symbol.dispose ?? Symbol.for('Symbol.dispose')]();
  secret.free();
  expect(freed).toEqual([expect.stringMatching(/^0{40,}$/)]);
  for (const use of [
    () => secret.export(),
    () => secret.bits,
    () => half.equals(secret),
    () => secret.check(),
  ]) {
    expect(failure(use).code).toBe('KEY_FREED');
  }
  expect(half.export()).toBe(recorded(name).spki);
});

test.each([
  ['ed25519', { type: 'pkcs1' }, 'UNSUPPORTED_OPERATION', /no pkcs1 form/],
  ['rsa-2048', { type: 'sec1' }, 'UNSUPPORTED_OPERATION', /no sec1 form/],
  ['rsa-pss', { type: 'pkcs1' }, 'UNSUPPORTED_OPERATION', /no pkcs1 form/],
  ['rsa-2048', { type: 'parameters' }, 'UNSUPPORTED_OPERATION', /separate parameters/],
  ['rsa-2048', { type: 'pkcs-8' }, 'INVALID_ARGUMENT', /Did you mean "pkcs8"/],
  ['rsa-2048', { format: 'xml' }, 'UNSUPPORTED_FORMAT', /"xml"/],
  ['rsa-2048', { cipher: 'aes-256-cbc' }, 'INVALID_ARGUMENT', /needs a passphrase/],
  ['ed25519', { format: 'raw-private', passphrase: 'x' }, 'UNSUPPORTED_FORMAT', /encrypt/],
])('%s cannot be exported as %j', (name, options, code, message) => {
  expect(failure(() => key(name).export(options))).toEqual(coded(code, message));
});

test('private output needs a private key', () => {
  const half = key('ec-P-256').publicKey();
  for (const use of [
    () => half.export({ type: 'pkcs8' }),
    () => half.export({ type: 'sec1' }),
    () => half.print('private'),
  ]) {
    expect(failure(use)).toEqual(coded('UNSUPPORTED_OPERATION', /private key is needed/));
  }
});

test('an algorithm with no traditional form falls back to PKCS#8, both ways', () => {
  expect(key('ed25519').export({ type: 'traditional' })).toBe(pem('ed25519'));
  expect(keys.readKey(pem('ed25519').replaceAll('PRIVATE', 'ED25519 PRIVATE')).export()).toBe(pem('ed25519'));
});

test('print indents every line', () => {
  expect(key('x25519').print('public', { indent: 3 })).toBe(
    recorded('x25519').publicText.replace(/^(?=.)/gm, '   '),
  );
});

test('an unknown control is unsupported', () => {
  for (const op of ['selfDestruct', 'constructor'])
    expect(failure(() => key('ed25519').ctrl(op)).code).toBe('UNSUPPORTED_OPERATION');
});
