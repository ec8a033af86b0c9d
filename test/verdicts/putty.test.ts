import { coded, failure, fixture, instance, keys } from '#support';
import { flipped } from './support.js';

const ppk = (name) => String(fixture(`putty/${name}.ppk`));
const withBlob = (name, change) => (file) =>
  file.replace(new RegExp(`${name}-Lines: \\d+\\n([^:]*\\n)(?=.*:)`), (_, digits) => {
    const changed = change(Buffer.from(digits, 'base64')).toString('base64');
    return `${name}-Lines: ${changed ? `1\n${changed}` : 0}\n`;
  });
const lastBit = (blob) => flipped(blob, -1);

describe.each([
  ['ed25519-256', coded('MALFORMED', /MAC/)],
  ['version-2', coded('MALFORMED', /MAC/)],
  ['locked-argon2id', coded('BAD_PASSPHRASE')],
  ['locked-version-2', coded('BAD_PASSPHRASE')],
])("puttygen's %s", (name, refusal) => {
  test('opens', async () => {
    const rewrapped = withBlob('Public', (blob) => blob)(ppk(name));
    expect((await keys.unlockKey(rewrapped, 'sesame')).export()).toBe(
      keys.readKey(fixture('ssh/ed25519-256')).export(),
    );
  });

  test.each([
    ['algorithm', (file) => file.replace('ssh-ed25519', 'ssh-ed448')],
    ['comment', (file) => file.replace('clé', 'cle')],
    ['public blob', withBlob('Public', lastBit)],
    ['private blob', withBlob('Private', lastBit)],
    ['MAC, cut short', (file) => file.replace(/(Private-MAC: .{16}).*/, '$1')],
  ])('is refused with another %s', async (_, change) => {
    await expect(keys.unlockKey(change(ppk(name)), 'sesame')).rejects.toEqual(refusal);
  });
});

test.each([
  ['UNSUPPORTED_FORMAT', (file) => file.replace('File-3', 'File-4')],
  ['UNSUPPORTED_ALGORITHM', (file) => file.replace('aes256-cbc', 'aes128-cbc')],
  ['MALFORMED', withBlob('Private', (blob) => blob.subarray(1))],
  ['MALFORMED', withBlob('Private', (blob) => blob.subarray(0, 0))],
])('a locked file that no passphrase could open is %s (%#)', (code, change) => {
  expect(failure(() => keys.readKey(change(ppk('locked-argon2id')))).code).toBe(code);
});

test("Argon2's cost is limited", () => {
  const strict = instance({ limits: { maxKdfMemoryBytes: 65_535 } });
  expect(failure(() => strict.readKey(ppk('locked-argon2id'))).code).toBe('LIMIT');
});
