import { createDecipheriv, createHash, createPrivateKey } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { der, DerReader, Services, webCryptoPlatform } from '@keyslot/core';
import {
  coded,
  failure,
  fieldsOf,
  fixture,
  fixturePath,
  hex,
  instance,
  key,
  keys,
  openssl,
  pem,
  unarmour,
  withOpenssl,
} from '#support';

const files = readdirSync(fixturePath('encrypted'));
const locked = (name) => fixture(`encrypted/${name}`);
const passphraseOf = (name) => ({ 'empty.p12': '', 'non-ascii.p12': 'pässwörd🔑' })[name] ?? 'sesame';

test.each(files.filter((name) => !name.includes('camellia')))(
  '%s opens with its passphrase and no other',
  async (name) => {
    expect(failure(() => keys.readKey(locked(name))).code).toBe('PASSPHRASE_REQUIRED');
    expect((await keys.unlock(locked(name), undefined)).at(-1).error?.code).toBe(
      passphraseOf(name) === '' ? undefined : 'PASSPHRASE_REQUIRED',
    );
    await expect(keys.unlockKey(locked(name), 'Sesame')).rejects.toEqual(coded('BAD_PASSPHRASE'));
    expect((await keys.unlockKey(locked(name), passphraseOf(name))).export()).toBe(pem('ec-P-256'));
  },
);

test.each([
  ['WebCrypto', webCryptoPlatform()],
  ['noble', { name: 'noble' }],
])('keys are derived on the %s path too', async (_, platform) => {
  const own = instance();
  own.provide(Services.platform, platform);
  for (const name of ['pbes2-aes-256-cbc.pem', 'pbes2-SHA512-256.pem', 'scrypt.pem']) {
    expect((await own.unlockKey(locked(name), Buffer.from('sesame'))).export()).toBe(pem('ec-P-256'));
  }
  const written = own.readKey(pem('ed25519')).export({ passphrase: 'é', iterations: 10 });
  expect(createPrivateKey({ key: written, passphrase: 'é' }).export({ type: 'pkcs8', format: 'pem' })).toBe(
    pem('ed25519'),
  );
});

test.each(files.filter((name) => name.includes('camellia')))('%s is refused by name', (name) => {
  expect(failure(() => keys.readKey(locked(name)))).toEqual(coded('UNSUPPORTED_ALGORITHM', /camellia/i));
});

test('a wrong passphrase whose padding fits is still BAD_PASSPHRASE', async () => {
  const text = String(locked('dek-aes-128-cbc.pem'));
  const iv = Buffer.from(/,(\w{32})/.exec(text)[1], 'hex');
  const paddingFits = (guess) => {
    const decipher = createDecipheriv(
      'aes-128-cbc',
      createHash('md5').update(guess).update(iv.subarray(0, 8)).digest(),
      iv,
    ).setAutoPadding(false);
    return decipher.update(unarmour(text.replace(/^\S+: .*/gm, ''))).at(-1) === 1;
  };
  const lucky = Array.from({ length: 5000 }, (_, i) => `guess ${i}`).filter(paddingFits);
  expect(lucky.length).toBeGreaterThan(5);
  for (const guess of lucky)
    await expect(keys.unlockKey(text, guess)).rejects.toEqual(coded('BAD_PASSPHRASE'));
});

test.each([
  ['pbes2-aes-256-cbc.pem', { maxKdfIterations: 2047 }],
  ['pbe-MD5-DES.pem', { maxKdfIterations: 2047 }],
  ['scrypt.pem', { maxKdfMemoryBytes: 2 ** 19 }],
  ['aes.p12', { maxKdfIterations: 5000 }],
])('%s is LIMIT under %j, before any work', async (name, limits) => {
  const own = instance({ limits });
  let calls = 0;
  own.provide(Services.platform, { name: 'spy', derive: () => void calls++ });
  await expect(own.unlockKey(locked(name), 'sesame')).rejects.toEqual(coded('LIMIT', /raise limits\./));
  expect(calls).toBe(0);
});

test('a passphrase function is asked once, and only when needed', async () => {
  let asked = 0;
  const ask = async () => (asked++, 'sesame');
  await keys.unlockKey(pem('ed25519'), ask);
  const entries = await keys.unlock(
    `${locked('scrypt.pem')}${pem('ed25519')}${locked('dek-des-cbc.pem')}`,
    ask,
  );
  expect([asked, entries.map(({ key, encrypted }) => [key.algorithm, encrypted])]).toEqual([
    1,
    [
      ['EC', true],
      ['ED25519', undefined],
      ['EC', true],
    ],
  ]);
});

describe('PKCS#12', () => {
  test('gives the key and the certificates as entries, with the friendly name', async () => {
    const entries = await keys.unlock(locked('legacy.p12'), 'sesame');
    expect(entries.map(({ kind, format, key }) => [kind, format, key.comment])).toEqual([
      ['certificate', 'PKCS#12', 'my key'],
      ['certificate', 'PKCS#12', undefined],
      ['private', 'PKCS#12', 'my key'],
    ]);
    expect(hex(entries[1].der)).toBe(hex(unarmour(String(fixture('signed/leaf.crt')))));
  });

  test('a changed byte fails the MAC', async () => {
    const changed = locked('sha512-mac.p12');
    changed[changed.indexOf('leaf.example')] ^= 1;
    await expect(keys.unlock(changed, 'sesame')).resolves.toEqual([
      expect.objectContaining({ error: coded('BAD_PASSPHRASE') }),
    ]);
  });

  test('BER, as Firefox writes it, is read', async () => {
    const indefinite = (tag, ...parts) => Buffer.concat([Buffer.of(tag, 0x80), ...parts, Buffer.of(0, 0)]);
    const [version, authSafe, mac] = fieldsOf(locked('aes.p12'));
    const [type, wrapped] = fieldsOf(authSafe);
    const content = new DerReader(wrapped, 'fixture').enter(0xa0).content();
    const segments = [content.subarray(0, 99), content.subarray(99)].map((part) =>
      der.encode(der.octetString(part)),
    );
    const ber = indefinite(
      0x30,
      version,
      indefinite(0x30, type, indefinite(0xa0, indefinite(0x24, ...segments))),
      mac,
    );
    expect((await keys.unlockKey(ber, 'sesame')).export()).toBe(pem('ec-P-256'));
  });
});

test.each([
  { passphrase: '' },
  { passphrase: 'x', cipher: 'des-cbc' },
  { passphrase: 'x', type: 'spki' },
  { passphrase: 'x', type: 'sec1', format: 'der' },
  { passphrase: 'x', iterations: 0 },
])('%j is not written', (options) => {
  expect(failure(() => key('ec-P-256').export(options)).code).toBe('INVALID_ARGUMENT');
});

withOpenssl('old writers', () => {
  test('a passphrase that was widened byte by byte still opens', async () => {
    const widened = Buffer.from('pässwörd').toString('latin1');
    const { stdout } = openssl(['pkcs8', '-topk8', '-v1', 'PBE-SHA1-3DES', '-passout', `pass:${widened}`], {
      input: pem('ed25519'),
    });
    expect((await keys.unlockKey(stdout, 'pässwörd')).export()).toBe(pem('ed25519'));
  });
});

withOpenssl('openssl opens what we write', () => {
  test.each([
    ['rsa-2048', {}, /PBKDF2[^]*:0927C0\n[^]*hmacWithSHA256[^]*aes-256-cbc/],
    ['ed448', { kdf: 'scrypt', cipher: 'aes-128-cbc' }, /scrypt[^]*aes-128-cbc/],
    ['x25519', { type: 'traditional', iterations: 1 }, /PBES2/],
    ['rsa-3-primes', { type: 'pkcs1' }, /RSA PRIVATE KEY[^]*AES-256-CBC/],
    ['ec-P-521', { type: 'sec1', cipher: 'aes-192-cbc' }, /EC PRIVATE KEY[^]*AES-192-CBC/],
    ['dsa-1024', { type: 'traditional' }, /DSA PRIVATE KEY[^]*DEK-Info/],
  ])('%s with %j', (name, options, structure) => {
    const input = key(name).export({ ...options, passphrase: 'pässwörd' });
    expect(openssl('pkey -passin pass:pässwörd', { input }).stdout).toBe(pem(name));
    expect(input.includes('DEK-Info') ? input : openssl('asn1parse', { input }).stdout).toMatch(structure);
  });
});
