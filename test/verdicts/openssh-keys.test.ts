import { coded, fixture, keys, unarmour } from '#support';
import { flipped } from './support.js';

const fileOf = (name) => unarmour(String(fixture(`ssh/${name}`)));

test.each(['chacha20-poly1305', 'aes256-gcm'])('under %s, the tag must fit', async (cipher) => {
  const file = fileOf(`locked-${cipher}`);
  expect((await keys.unlockKey(file, 'sesame')).type).toBe('private');
  // The tag's two ends, and a letter of the comment, which nothing else protects.
  for (const index of [-1, -16, -33])
    await expect(keys.unlockKey(flipped(file, index), 'sesame')).rejects.toEqual(coded('BAD_PASSPHRASE'));
});
