import { readdirSync } from 'node:fs';
import { loadKeyslot, readCrl } from 'keyslot';
import { fixture, fixturePath, keys, pem, recorded, recordedPq } from '#support';

// Files as a release wrote them, named VERSION-WHAT. Every later release must open them.
const files = readdirSync(fixturePath('released'));

test.each(files.filter((name) => !/config|crl/.test(name)))('%s opens whole', async (name) => {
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
  const { packs } = await loadKeyslot({ configFile: fixturePath(`released/${name}`) });
  expect(packs).toHaveLength(JSON.parse(fixture(`released/${name}`)).packs.length);
});

test.each(files.filter((name) => name.endsWith('crl')))('%s keeps its entry', async (name) => {
  const crl = readCrl(keys, fixture(`released/${name}`));
  await crl.verify(keys.readKey(pem('ec-P-256')));
  expect([...crl.revoked()]).toMatchObject([{ serialNumber: '80F1', reason: 'superseded' }]);
});
