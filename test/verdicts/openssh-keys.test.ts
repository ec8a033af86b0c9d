import { bytes, wire } from '@keyslot/core';
import { coded, failure, fixture, key, keys, unarmour } from '#support';
import { flipped } from './support.js';

const { string, uint32 } = wire;
const WRONG = coded('BAD_PASSPHRASE');
const fileOf = (name) => unarmour(String(fixture(`ssh/${name}`)));
const blobOf = (name) => Buffer.from(String(fixture(`ssh/${name}.pub`)).split(' ')[1], 'base64');

test.each(['chacha20-poly1305', 'aes256-gcm'])('under %s, the tag must fit', async (cipher) => {
  const file = fileOf(`locked-${cipher}`);
  expect((await keys.unlockKey(file, 'sesame')).type).toBe('private');
  // The tag's two ends, and a letter of the comment, which nothing else protects.
  for (const index of [-1, -16, -33])
    await expect(keys.unlockKey(flipped(file, index), 'sesame')).rejects.toEqual(WRONG);
});

test.each(['ssh/locked-aes128-ctr', 'ssh-more/locked-3des'])(
  'with no tag, the check numbers of %s show a wrong passphrase',
  async (path) => {
    expect((await keys.unlockKey(fixture(path), 'sesame')).type).toBe('private');
    await expect(keys.unlockKey(fixture(path), 'Sesame')).rejects.toEqual(WRONG);
  },
);

describe("a file laid out as in OpenSSH's PROTOCOL.key", () => {
  const [point, seed] = ['raw-public', 'raw-private'].map((format) => key('ed25519').export({ format }));
  const blob = (value = point) => bytes.concat(string('ssh-ed25519'), string(value));
  const bcrypt = (salt, rounds) => ['aes128-ctr', 'bcrypt', bytes.concat(string(salt), uint32(rounds))];

  function file({
    header = ['none', 'none', ''],
    count = 1,
    half = blob(),
    checks = [7, 7],
    secret = bytes.concat(blob(), string(bytes.concat(seed, point))),
    padding = [1, 2, 3, 4, 5],
    section = bytes.concat(
      ...checks.map(uint32),
      secret,
      string('a comment of 16.'),
      Uint8Array.from(padding),
    ),
  }) {
    return bytes.concat(
      Buffer.from('openssh-key-v1\0'),
      ...header.map(string),
      uint32(count),
      string(half),
      string(section),
    );
  }

  test('is read', () => {
    expect(keys.readKey(file({})).equals(key('ed25519'))).toBe(true);
    expect(
      failure(() => keys.readKey(file({ header: bcrypt('salt', 1), section: new Uint8Array(16) }))).code,
    ).toBe('PASSPHRASE_REQUIRED');
  });

  const encrypted = (header, length = 16) => ({ header, section: new Uint8Array(length) });

  test.each([
    [/check numbers differ/, { checks: [7, 8] }],
    [/padding is wrong/, { padding: [1, 2, 3, 4, 6] }],
    [/exactly one key/, { count: 2 }],
    [/has a certificate/, { half: blobOf('ed25519-256-cert') }],
    [/has a certificate/, { secret: string('ssh-ed25519-cert-v01@openssh.com') }],
    [/not through bcrypt/, encrypted(bcrypt('salt', 1).with(1, 'none'))],
    [/impossible/, encrypted(bcrypt('salt', 0))],
    [/impossible/, encrypted(bcrypt('', 1))],
    [/impossible/, encrypted(bcrypt('salt', 1), 0)],
    [/impossible/, encrypted(bcrypt('salt', 1), 24)],
  ])('is refused as damaged: %s (%#)', (reason, changes) => {
    expect(failure(() => keys.readKey(file(changes)))).toEqual(coded('MALFORMED', reason));
  });

  test.each([
    ['another key', { half: blob(flipped(point, 0)) }],
    [
      'of another type',
      {
        secret: bytes.concat(
          string('sk-ssh-ed25519@openssh.com'),
          string(point),
          string('ssh:'),
          Uint8Array.of(1),
          string(''),
          string(''),
        ),
      },
    ],
  ])('is refused if the public key beside the private one is %s', (_, changes) => {
    expect(failure(() => keys.readKey(file(changes)))).toEqual(coded('INVALID_KEY', /not its own/));
  });
});
