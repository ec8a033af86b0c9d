import { createHash } from 'node:crypto';
import ec from '@keyslot/algo-ec';
import { der, Services } from '@keyslot/core';
import { allPacks, createKeyslot, definePack, readCertificate } from 'keyslot';
import {
  cli,
  coded,
  failure,
  fieldsOf,
  fixture,
  folderWith,
  hex,
  instance,
  key,
  keys,
  openssl,
  opensslOnRequest,
  pem,
  recorded,
  spawn,
  unarmour,
  withOpenssl,
} from '#support';

const STANDARD = 'distid:1234567812345678';

test("SM3 is node:crypto's at every length around its blocks", () => {
  const { hash } = keys.resolve(Services.digests).byName('SM3');
  for (let length = 0; length < 200; length++) {
    const data = Uint8Array.from({ length: length + 1 }, (_, i) => i * 7).subarray(1);
    expect(hex(hash(data))).toBe(createHash('sm3').update(data).digest('hex'));
  }
});

test("a signature holds only for its signer's ID", async () => {
  const signer = await keys.generateKey('SM2');
  const signature = await signer.sign('m', { signerId: 'alice' });
  await signer.verify('m', signature, { signerId: Buffer.from('alice') });
  for (const options of [{}, { signerId: 'bob' }])
    await expect(signer.verify('m', signature, options)).rejects.toEqual(coded('BAD_SIGNATURE'));
  await expect(signer.verify('m', await signer.sign('m'), { signerId: '' })).rejects.toEqual(
    coded('BAD_SIGNATURE'),
  );
  await expect(signer.sign('m', { signerId: 7 })).rejects.toEqual(coded('INVALID_ARGUMENT'));
});

test('other curves are as they were, and never pass for SM2', async () => {
  const other = key('ec-P-256');
  expect([other.defaultDigest().digest, key('ec-SM2').defaultDigest().digest]).toEqual(['sha256', 'sm3']);
  await expect(other.sign('m', { signerId: 'a' })).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
  await expect(key('ec-SM2').sign('m', { digest: 'sha256' })).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
  await expect(other.signItem(() => Uint8Array.of(5, 0), { digest: 'sm3' })).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION'),
  );
  const label = der.algorithm('1.2.156.10197.1.501');
  const body = der.encode(
    der.sequence(...fieldsOf(fieldsOf(unarmour(String(fixture('signed/ca.crt'))))[0]).with(2, label)),
  );
  const forged = der.encode(
    der.sequence(body, label, der.bitString(await other.sign(body, { digest: 'sm3' }))),
  );
  await expect(readCertificate(keys, forged).verify(other)).rejects.toEqual(
    coded('BAD_SIGNATURE', /do not make/),
  );
});

test("OpenSSL's label is no repair, on an SM2 key", () => {
  const relabelled = (name) => recorded(name).traditional.replace(/\w+ PRIVATE/g, 'SM2 PRIVATE');
  expect(keys.readKey(relabelled('ec-SM2'), { strict: true }).export()).toBe(pem('ec-SM2'));
  expect(failure(() => keys.readKey(relabelled('ec-P-256'), { strict: true })).code).toBe('MALFORMED');
  expect(createKeyslot({ packs: [ec] }).readKey(relabelled('ec-SM2')).bits).toBe(256);
});

test('without the pack, errors name it', async () => {
  const plain = createKeyslot({ packs: [ec] });
  for (const call of [plain.generateKey('SM2'), plain.readKey(pem('ec-SM2')).sign('m')])
    await expect(call).rejects.toMatchObject({ pack: '@keyslot/algo-sm2' });
});

test("another pack's declaration of the OID wins, in either order", () => {
  const theirs = definePack({
    name: 'theirs',
    register: ({ registry }) =>
      registry.addSignature({ oid: '1.2.156.10197.1.501', name: 'theirs', keyType: 'EC' }),
  });
  for (const packs of [
    [...allPacks, theirs],
    [theirs, ...allPacks],
  ])
    expect(instance({ packs }).registry.findSignature('1.2.156.10197.1.501').name).toBe('theirs');
});

withOpenssl('openssl', () => {
  const cwd = folderWith();
  const ours = (words) => expect(cli(`${words} --force`, { cwd })).toMatchObject({ status: 0 });
  beforeAll(() => ours('generate SM2 --out key'));

  test.each([
    [' --signer-id alice', ' -vfyopt distid:alice'],
    ['', ` -vfyopt ${STANDARD}`],
    [' --signer-id ', ''],
  ])('accepts our request and certificate made with %j', (flag, theirs) => {
    ours(`certify --key key --subject CN=CA --ca --out ca${flag}`);
    ours(`request --key key --subject CN=a --out csr${flag}`);
    ours(
      `certify --key key --issuer ca --request csr --out crt${flag}${flag.replace('--signer-id ', '--request-option signerId=')}`,
    );
    expect(opensslOnRequest(`-in csr${theirs}`, { cwd })).toMatch(/verify OK/);
    expect(openssl(`verify -CAfile ca${theirs} crt`, { cwd }).stdout).toBe('crt: OK\n');
    expect(
      spawn('openssl', ['verify', '-CAfile', 'ca', '-vfyopt', 'distid:bob', 'crt'], { cwd }).status,
    ).not.toBe(0);
  });

  test.each([
    ['', ''],
    [` -sigopt ${STANDARD}`, ''],
    [' -sigopt distid:alice', ' --signer-id alice'],
  ])('makes a request and certificate with %j that we accept', (theirs, flag) => {
    openssl(`req -new -key key -subj /CN=a -out csr${theirs}`, { cwd });
    openssl(`req -new -x509 -key key -subj /CN=a -out crt${theirs}`, { cwd });
    expect(cli(`verify csr crt${flag}`, { cwd }).stdout).toMatch(/^(good .*SM2-with-SM3\)\n){2}$/);
    expect(cli('verify csr --signer-id bob', { cwd }).status).toBe(1);
  });
});
