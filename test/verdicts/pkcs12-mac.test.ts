import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import { der, DerReader, Tag } from '@keyslot/core';
import { coded, fieldsOf, fixture, keys } from '#support';
import { flipped } from './support.js';

const HMAC_SHA256 = der.algorithm('1.2.840.113549.2.9', der.NULL);
const WRONG = coded('BAD_PASSPHRASE');
const SALT = Buffer.from('8 bytes!');

// Nothing in it is encrypted, so only the MAC can refuse a passphrase or a change.
const [version, authSafe] = fieldsOf(fixture('signed/open.p12'));
const content = new DerReader(fieldsOf(authSafe)[1], 'fixture')
  .enter(Tag.explicit(0))
  .content(Tag.octetString);

const withMac = (algorithm, mac, ...rest) =>
  der.encode(
    der.sequence(
      version,
      authSafe,
      der.sequence(der.sequence(algorithm, der.octetString(mac)), der.octetString(SALT), ...rest),
    ),
  );

/** RFC 9579. */
function withPbmac1(keyLength, { stated = [der.integer(keyLength)] } = {}) {
  const kdf = der.algorithm(
    '1.2.840.113549.1.5.12',
    der.sequence(der.octetString(SALT), der.integer(2), ...stated, HMAC_SHA256),
  );
  const key = pbkdf2Sync('sesame', SALT, 2, keyLength, 'sha256');
  return withMac(
    der.algorithm('1.2.840.113549.1.5.14', der.sequence(kdf, HMAC_SHA256)),
    createHmac('sha256', key).update(content).digest(),
  );
}

/** RFC 7292 appendix B.2, for one block of SHA-256. A count of 1 is the default, and is left out. */
function withPkcs12Mac(iterations, change = (mac) => mac) {
  const password = Buffer.from('sesame\0', 'utf16le').swap16();
  let key = Buffer.concat([3, SALT, password].map((part) => Buffer.alloc(64, part)));
  for (let i = 0; i < iterations; i++) key = createHash('sha256').update(key).digest();
  return withMac(
    der.algorithm('2.16.840.1.101.3.4.2.1', der.NULL),
    change(createHmac('sha256', key).update(content).digest()),
    iterations === 1 ? undefined : der.integer(iterations),
  );
}

test.each([
  ['PBMAC1 with a key of 20 bytes', withPbmac1(20)],
  ['PBMAC1 with a key of 32 bytes', withPbmac1(32)],
  ["PKCS#12's own MAC of 1 iteration", withPkcs12Mac(1)],
  ["PKCS#12's own MAC of 3 iterations", withPkcs12Mac(3)],
])('%s takes its passphrase and no other, and covers the content', async (_, file) => {
  expect((await keys.unlockKey(file, 'sesame')).type).toBe('private');
  await expect(keys.unlockKey(file, 'Sesame')).rejects.toEqual(WRONG);
  const changed = flipped(file, Buffer.from(file).indexOf(content) + content.length - 1);
  await expect(keys.unlockKey(changed, 'sesame')).rejects.toEqual(WRONG);
});

test.each([0, 1, 31])('a MAC that is cut to %i bytes does not fit', async (length) => {
  const file = withPkcs12Mac(1, (mac) => mac.subarray(0, length));
  await expect(keys.unlockKey(file, 'sesame')).rejects.toEqual(WRONG);
});

test.each([
  ['of 1 byte', withPbmac1(1)],
  ['of 19 bytes', withPbmac1(19)],
  ['of no stated length', withPbmac1(32, { stated: [] })],
])('PBMAC1 with a key %s is refused, though the MAC fits', async (_, file) => {
  await expect(keys.unlockKey(file, 'sesame')).rejects.toEqual(coded('MALFORMED', /key is too short/));
});

test('with no MAC, decrypting shows a wrong passphrase, and then nothing is given', async () => {
  const file = fixture('encrypted/no-mac.p12');
  expect((await keys.unlockKey(file, 'sesame')).type).toBe('private');
  expect((await keys.unlock(file, 'Sesame')).map(({ error }) => error)).toEqual([WRONG]);
});
