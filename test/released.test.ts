import { readdirSync } from 'node:fs';
import { allPacks, loadKeyslot, readCertificate, readCrl, Services } from 'keyslot';
import { fixture, fixturePath, keys, pem, recorded, recordedPq } from '#support';

// Files as a release wrote them, named VERSION-WHAT. Every later release must open them.
const files = readdirSync(fixturePath('released'));

test.each(files.filter((name) => !/config|crl|crt/.test(name)))('%s opens whole', async (name) => {
  const others = {
    'ml-dsa': recordedPq('ML-DSA-44').pkcs8,
    'openssh-dsa': keys.readKey(fixture('ssh-more/dsa')).export(),
    truststore: recorded('ec-P-256').spki,
  };
  const expected = others[/-([\w-]+)/.exec(name)[1]] ?? pem('ec-P-256');
  expect((await keys.unlockKey(fixture(`released/${name}`), 'sesame', { strict: true })).export()).toBe(
    expected,
  );
});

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

test('0.2.0-sm2.crt keeps its signature and its constraints', async () => {
  const certificate = readCertificate(keys, fixture('released/0.2.0-sm2.crt'));
  await certificate.verify(keys.readKey(pem('ec-SM2')));
  expect(certificate.nameConstraints.permitted).toEqual([{ type: 'dns', value: 'example.com' }]);
});
