import { createHmac, pbkdf2Sync } from 'node:crypto';
import { der, DerReader, Tag } from '@keyslot/core';
import { coded, fieldsOf, fixture, keys } from '#support';

const HMAC_SHA256 = der.algorithm('1.2.840.113549.2.9', der.NULL);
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

test.each([20, 32])('PBMAC1 with a key of %i bytes takes its passphrase and no other', async (length) => {
  expect((await keys.unlockKey(withPbmac1(length), 'sesame')).type).toBe('private');
  await expect(keys.unlockKey(withPbmac1(length), 'Sesame')).rejects.toEqual(coded('BAD_PASSPHRASE'));
});

test.each([
  ['of 1 byte', withPbmac1(1)],
  ['of 19 bytes', withPbmac1(19)],
  ['of no stated length', withPbmac1(32, { stated: [] })],
])('PBMAC1 with a key %s is refused, though the MAC fits', async (_, file) => {
  await expect(keys.unlockKey(file, 'sesame')).rejects.toEqual(coded('MALFORMED', /key is too short/));
});
