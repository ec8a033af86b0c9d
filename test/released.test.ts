import { readdirSync } from 'node:fs';
import { loadKeyslot } from 'keyslot';
import { fixture, fixturePath, keys, pem, recordedPq } from '#support';

// Files as a release wrote them, named VERSION-WHAT. Every later release must open them.
const files = readdirSync(fixturePath('released'));

test.each(files.filter((name) => !name.includes('config')))('%s opens whole', async (name) => {
  const expected = name.includes('ml-dsa') ? recordedPq('ML-DSA-44').pkcs8 : pem('ec-P-256');
  expect((await keys.unlockKey(fixture(`released/${name}`), 'sesame', { strict: true })).export()).toBe(
    expected,
  );
});

test.each(files.filter((name) => name.includes('config')))('%s loads', async (name) => {
  const { packs } = await loadKeyslot({ configFile: fixturePath(`released/${name}`) });
  expect(packs).toHaveLength(JSON.parse(fixture(`released/${name}`)).packs.length);
});
