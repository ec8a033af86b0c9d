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
  ['rsa-2048', { password: 'x' }, 'INVALID_ARGUMENT', /Unknown option "password"/],
  ['rsa-2048', { kdf: 'scrypt' }, 'INVALID_ARGUMENT', /needs a passphrase/],
  ['ed25519', { format: 'jwk', type: 'parameters' }, 'INVALID_ARGUMENT', /does not go with/],
  ['ed25519', { format: 'raw-private', type: 'spki' }, 'INVALID_ARGUMENT', /does not go with/],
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

test('misspelt and mistyped arguments are refused, not ignored', async () => {
  const calls = [
    () => keys.readKey(pem('rsa-2048'), { algorithm: ['EC'] }),
    () => keys.readKey(pem('rsa-2048'), { algorithms: 'EC' }),
    () => keys.read(pem('rsa-2048'), null),
    () => key('rsa-2048').sign('data', { hash: 'sha512' }),
    () => key('rsa-2048').sign('data', { digest: 256 }),
    () => key('x25519').withTlsEncodedPoint('text'),
    () => keys.generateKey('EC', null),
  ];
  for (const call of calls) await expect(async () => call()).rejects.toEqual(coded('INVALID_ARGUMENT'));
});

test('work that is under way when a key is freed finishes with the real key', async () => {
  const secret = key('ed25519');
  const signing = secret.signItem(() => Uint8Array.of(5, 0));
  secret.free();
  await expect(key('ed25519').verifyItem(await signing)).resolves.toBeUndefined();
  await expect(secret.sign('data')).rejects.toEqual(coded('KEY_FREED'));
});

test.each([
  ['returns false', () => false, 'INVALID_KEY'],
  ['is async', async () => Promise.reject(new Error('late')), 'PACK_FAILED'],
  ['throws something else', () => BigInt('x'), 'PACK_FAILED'],
])('a check slot that %s does not pass the key', (_, check, code) => {
  const own = instance();
  const base = key('ed25519').method;
  own.registry.add0(new KeyMethod(base).copyFrom(base).setPublicCheck(check));
  expect(failure(() => own.readKey(pem('ed25519')).check()).code).toBe(code);
});

test("another instance's key comes under this one's policy", () => {
  const strict = instance({ policy: { minSecurityBits: 128 } });
  for (const source of [key('rsa-1024'), keys.read(pem('rsa-1024'))])
    expect(failure(() => strict.readKey(source)).code).toBe('POLICY');
  expect(strict.readKey(key('ed25519')).export()).toBe(pem('ed25519'));
});

test("what another instance found encrypted comes under this one's policy too", async () => {
  const strict = instance({ policy: { minSecurityBits: 128 } });
  const locked = keys.read(key('rsa-1024').export({ passphrase: 'x', iterations: 1 }));
  expect((await strict.unlock(locked, 'x'))[0].error).toEqual(coded('POLICY'));
  await expect(strict.unlockKey(locked, 'x')).rejects.toEqual(coded('POLICY'));
});
