import crypto from 'node:crypto';
import { jest } from '@jest/globals';
import { Services, webCryptoPlatform } from 'keyslot';
import { coded, fixture, instance, key, keys, pem, recordedPq, ROOT, spawn } from '#support';

const failing = (code) => () => {
  throw Object.assign(new Error('a message that may hold the key'), { code });
};
afterEach(() => jest.restoreAllMocks());

test('what node:crypto lacks is done in JavaScript, and what it refuses is not', async () => {
  const signature = await key('ec-P-256').sign('m');
  for (const name of ['sign', 'verify'])
    jest.spyOn(crypto, name).mockImplementation(failing('ERR_CRYPTO_INVALID_DIGEST'));
  await key('ec-P-256').verify('m', await key('ec-P-256').sign('m'));

  for (const name of ['sign', 'verify', 'generateKeyPairSync', 'pbkdf2Sync'])
    jest.spyOn(crypto, name).mockImplementation(failing('ERR_OSSL_DIGEST_NOT_ALLOWED'));
  for (const call of [
    () => key('ec-P-256').sign('m'),
    () => key('ec-P-256').verify('m', signature),
    () => keys.generateKey('ED25519'),
    () => keys.unlockKey(fixture('encrypted/pbes2-SHA1.pem'), 'sesame'),
  ])
    await expect(call()).rejects.toEqual(
      coded('UNSUPPORTED_OPERATION', /^node:crypto refuses.*NOT_ALLOWED\), so/),
    );
});

test('a private key that the platform refuses, although it takes the public half, is invalid', async () => {
  jest.spyOn(crypto, 'createPrivateKey').mockImplementation(failing('ERR_OSSL_UNSUPPORTED'));
  await expect(key('ed25519').sign('m')).rejects.toEqual(coded('INVALID_KEY', /knows its algorithm/));
});

test('a key that OpenSSL calls invalid is invalid', async () => {
  jest.spyOn(crypto, 'sign').mockImplementation(failing('ERR_OSSL_INVALID_KEY'));
  await expect(key('ed25519').sign('m')).rejects.toEqual(coded('INVALID_KEY', /knows its algorithm/));
});

test.each([
  ['NotSupportedError', undefined],
  ['DataError', 'INVALID_KEY'],
  ['OperationError', 'UNSUPPORTED_OPERATION'],
])("WebCrypto's %s gives %s", async (name, code) => {
  const own = instance();
  own.provide(Services.platform, webCryptoPlatform());
  jest.spyOn(globalThis.crypto.subtle, 'importKey').mockRejectedValue(new DOMException('no', name));
  const outcome = await own
    .readKey(pem('ec-P-256'))
    .sign('m')
    .catch((error) => error);
  expect(outcome.code).toBe(code);
});

test('in FIPS mode nothing falls back, even what the platform is never asked', async () => {
  const mixed = { digest: 'sha384', mgf1Digest: 'sha256' };
  const signature = await key('rsa-2048').sign('m', mixed);
  const lattice = keys.readKey(recordedPq('ML-DSA-44').pkcs8);
  jest.spyOn(crypto, 'getFips').mockReturnValue(1);
  jest
    .spyOn(crypto, 'createPrivateKey')
    .mockImplementationOnce(failing('ERR_OSSL_UNSUPPORTED'))
    .mockImplementationOnce(failing('ERR_OSSL_UNSUPPORTED'));
  for (const call of [
    () => lattice.sign('m'),
    () => key('rsa-2048').sign('m', mixed),
    () => key('rsa-2048').verify('m', signature, mixed),
    () => keys.generateKey('EC', { curve: 'brainpoolP256r1' }),
    () => keys.generateKey('ML-KEM-512'),
    () => keys.generateKey('DH'),
  ])
    await expect(call()).rejects.toEqual(coded('UNSUPPORTED_OPERATION', /FIPS mode/));
  await key('rsa-2048').verify('m', await key('rsa-2048').sign('m'));
});

test('with a real FIPS switch and no module behind it, nothing is signed', () => {
  const input = `import { setFips } from 'node:crypto';
    import { allPacks, createKeyslot } from 'keyslot';
    const key = createKeyslot({ packs: allPacks }).readKey(${JSON.stringify(pem('ec-P-256'))});
    setFips(true);
    await key.sign('m').catch((error) => console.log(error.message));`;
  expect(spawn(process.execPath, ['--input-type=module'], { input, cwd: ROOT }).stdout).toMatch(/FIPS mode/);
});
