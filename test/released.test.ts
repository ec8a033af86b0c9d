import { readdirSync } from 'node:fs';
import { allPacks, loadKeyslot, readCertificate, readCrl, Services, verifyFile } from 'keyslot';
import { fixture, fixturePath, keys, pem, recorded, recordedPq } from '#support';

// Files as a release wrote them, named VERSION-WHAT. Every later release must open them.
// Two releases called themselves 0.1.0, so their VERSION ends in +COMMIT.
const files = readdirSync(fixturePath('released'));

test.each(files.filter((name) => !/config|crl|crt|trusted|signature/.test(name)))(
  '%s opens whole',
  async (name) => {
    const others = {
      'ml-dsa': recordedPq('ML-DSA-44').pkcs8,
      'openssh-dsa': keys.readKey(fixture('ssh-more/dsa')).export(),
      'putty-certificate': keys.readKey(fixture('ssh/ed25519-256')).export(),
      truststore: recorded('ec-P-256').spki,
      'jwks-public': recorded('ec-P-256').spki,
    };
    const expected = others[/-([\w-]+)/.exec(name)[1]] ?? pem('ec-P-256');
    expect((await keys.unlockKey(fixture(`released/${name}`), 'sesame', { strict: true })).export()).toBe(
      expected,
    );
  },
);

test.each(files.filter((name) => name.includes('config')))('%s loads', async (name) => {
  const loaded = await loadKeyslot({ configFile: fixturePath(`released/${name}`) });
  const { packs, limits } = JSON.parse(fixture(`released/${name}`));
  expect(loaded.packs).toHaveLength(packs.flatMap((pack) => (pack === '*' ? allPacks : [pack])).length);
  expect(loaded.resolve(Services.limits)).toMatchObject(limits);
});

test.each(files.filter((name) => name.endsWith('crl')))('%s keeps its entry', async (name) => {
  const crl = readCrl(keys, fixture(`released/${name}`));
  await crl.verify(keys.readKey(pem('ec-P-256')));
  expect([...crl.revoked()]).toMatchObject([{ serialNumber: '80F1', reason: 'superseded' }]);
});

test('0.1.0+463145e-sm2.crt keeps its signature and its constraints', async () => {
  const certificate = readCertificate(keys, fixture('released/0.1.0+463145e-sm2.crt'));
  await certificate.verify(keys.readKey(pem('ec-SM2')));
  expect(certificate.nameConstraints.permitted).toEqual([{ type: 'dns', value: 'example.com' }]);
});

test('0.1.1-trusted.crt keeps its trust settings', () => {
  expect(keys.read(fixture('released/0.1.1-trusted.crt'), { strict: true })).toMatchObject([
    {
      kind: 'certificate',
      alias: 'root',
      marks: [
        { name: 'trusted', purposes: ['1.3.6.1.5.5.7.3.1'] },
        { name: 'rejected', purposes: ['1.3.6.1.5.5.7.3.4'] },
      ],
    },
  ]);
});

test('0.1.1-putty-certificate.ppk keeps its certificate', async () => {
  const key = await keys.unlockKey(fixture('released/0.1.1-putty-certificate.ppk'), 'sesame');
  const [type, blob] = String(fixture('ssh/ed25519-256-cert.pub')).split(' ');
  expect(key.export({ format: 'openssh', type: 'spki' })).toContain(`${type} ${blob}`);
});

test('0.1.1-key-and-trusted.p12 keeps its key, and trusts only the other certificate', async () => {
  const entries = await keys.unlock(fixture('released/0.1.1-key-and-trusted.p12'), 'sesame', {
    strict: true,
  });
  expect(keys.readKey(entries.filter(({ kind }) => kind === 'private')).export()).toBe(pem('ec-P-256'));
  const certificates = entries.filter(({ kind }) => kind === 'certificate');
  expect(certificates.map(({ key, marks = [] }) => [key.algorithm, marks.map(({ name }) => name)])).toEqual([
    ['EC', []],
    ['RSA', ['trusted']],
  ]);
});

test.each(files.filter((name) => name.includes('signature')))('%s verifies', async (name) => {
  const verify = (data) => verifyFile(keys, fixture(`released/${name}`), { data, key: pem('ec-P-256') });
  expect(name).toContain(`-${(await verify('Released.\n')).format}-`);
  await expect(verify('Recalled.\n')).rejects.toMatchObject({ code: 'BAD_SIGNATURE' });
});

test('0.1.2-jwks-public.json keeps its labels', () => {
  const key = keys.readKey(fixture('released/0.1.2-jwks-public.json'));
  expect(key.export({ format: 'jwk' })).toMatchObject({ alg: 'ES256', use: 'sig', kid: 'one' });
});

test('0.1.2-renewed.crt keeps its signature and its names', async () => {
  const certificate = readCertificate(keys, fixture('released/0.1.2-renewed.crt'));
  await certificate.verify(keys.readKey(pem('ec-P-256')));
  expect(certificate.altNames).toEqual([{ type: 'dns', value: 'example.com' }]);
});
