import { createCipheriv, createHash } from 'node:crypto';
import { bytes, der, wire } from '@keyslot/core';
import { coded, failure, fixture, keys, pem, unarmour } from '#support';
import { flipped } from './support.js';

const { string, uint32 } = wire;
const WRONG = coded('BAD_PASSPHRASE');
const PASSWORD = Buffer.from('sesame', 'utf16le').swap16();
const PKCS8 = unarmour(pem('ed448'));
const hash = (name, ...parts) => createHash(name).update(Buffer.concat(parts)).digest();

/** A store of one key, whose own digest is right whatever the key holds. */
function storeOf(algorithm, ciphertext) {
  const signed = bytes.concat(
    ...[0xfeedfeed, 2, 1, 1].map(uint32),
    Buffer.from('\0\x01a'),
    new Uint8Array(8),
    string(der.encode(der.sequence(algorithm, der.octetString(ciphertext)))),
    uint32(0),
  );
  return bytes.concat(signed, hash('sha1', PASSWORD, Buffer.from('Mighty Aphrodite'), signed));
}

function inJks(change) {
  const pads = [Buffer.alloc(20, 1)];
  while (20 * (pads.length - 1) < PKCS8.length) pads.push(hash('sha1', PASSWORD, pads.at(-1)));
  const stream = Buffer.concat(pads.slice(1));
  const ciphertext = Buffer.concat([
    pads[0],
    PKCS8.map((byte, i) => byte ^ stream[i]),
    hash('sha1', PASSWORD, PKCS8),
  ]);
  return storeOf(der.algorithm('1.3.6.1.4.1.42.2.17.1.1', der.NULL), change(ciphertext));
}

function inJceks(...plaintext) {
  const salt = Buffer.from('8 bytes!');
  const derived = Buffer.concat(
    [0, 4].map((at) => hash('md5', salt.subarray(at, at + 4), Buffer.from('sesame'))),
  );
  const cipher = createCipheriv('des-ede3-cbc', derived.subarray(0, 24), derived.subarray(24));
  return storeOf(
    der.algorithm('1.3.6.1.4.1.42.2.19.1', der.sequence(der.octetString(salt), der.integer(1))),
    cipher.setAutoPadding(false).update(Buffer.concat(plaintext)),
  );
}

test("keytool's store opens with its passwords alone, and until it changes", async () => {
  const store = fixture('java/store.jks');
  expect((await keys.unlockKey(store, ['sesame', 'second'])).export()).toBe(pem('ec-P-256'));
  for (const password of ['sesame', 'second'])
    await expect(keys.unlockKey(store, password)).rejects.toEqual(WRONG);
  for (const index of [store.indexOf('trusted'), -20, -1])
    await expect(keys.unlockKey(flipped(store, index), ['sesame', 'second'])).rejects.toEqual(WRONG);
});

test('what is read without the password is unverified, and nothing may follow the digest', async () => {
  const store = fixture('java/trust.jks');
  const followedBy = (text) => Buffer.concat([store, Buffer.from(text)]);
  expect(keys.read(followedBy(' \n')).map(({ unverified }) => unverified)).toEqual([true]);
  expect((await keys.unlock(store, 'sesame')).map(({ unverified }) => !!unverified)).toEqual([false]);
  expect(failure(() => keys.readKey(followedBy('\nx')))).toEqual(coded('MALFORMED', /bytes follow/));
});

test("a JKS key's own hash must fit", async () => {
  expect(
    (
      await keys.unlockKey(
        inJks((same) => same),
        'sesame',
      )
    ).export(),
  ).toBe(pem('ed448'));
  for (const index of [-21, -20, -1])
    await expect(
      keys.unlockKey(
        inJks((ciphertext) => flipped(ciphertext, index)),
        'sesame',
      ),
    ).rejects.toEqual(WRONG);
});

test('a JCEKS key must be a whole PKCS#8 with good padding', async () => {
  const padding = (count) => Buffer.alloc(count, count);
  expect((await keys.unlockKey(inJceks(PKCS8, padding(7)), 'sesame')).export()).toBe(pem('ed448'));
  for (const store of [
    inJceks(PKCS8, flipped(padding(7), 0)),
    inJceks(PKCS8, padding(15)),
    inJceks(flipped(PKCS8, 0), padding(7)),
  ])
    await expect(keys.unlockKey(store, 'sesame')).rejects.toEqual(WRONG);
});
