import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { sshFingerprint } from '@keyslot/format-openssh';
import {
  armour,
  coded,
  failure,
  fixture,
  folderWith,
  instance,
  key,
  keys,
  sshKeygen,
  unarmour,
  withSshKeygen,
} from '#support';

const text = (name) => String(fixture(`ssh/${name}`));

test.each(['rsa-2048', 'ecdsa-256', 'ecdsa-384', 'ecdsa-521', 'ed25519-256'])(
  "ssh-keygen's %s gives its public line, comment and fingerprint",
  (name) => {
    const [secret, half] = [keys.readKey(text(name)), keys.readKey(text(`${name}.pub`))];
    secret.check();
    expect([secret.type, half.type, secret.comment]).toEqual(['private', 'public', `clé ${name}`]);
    for (const source of [secret.publicKey(), half])
      expect(source.export({ format: 'openssh' })).toBe(text(`${name}.pub`));
    expect(sshFingerprint(keys, secret)).toBe(text(`${name}.fingerprint`).trim());
  },
);

test('the SPKI is the one that ssh-keygen exports, and RFC 4716 is read', () => {
  expect(keys.readKey(text('rsa-2048')).export({ type: 'spki' })).toBe(text('rsa-2048.spki'));
  const read = keys.readKey(text('ecdsa-384.rfc4716'));
  expect([read.equals(keys.readKey(text('ecdsa-384'))), read.comment]).toEqual([true, 'two lines']);
  expect(failure(() => keys.readKey(text('ecdsa-384.rfc4716').slice(0, -40))).code).toBe('MALFORMED');
});

test.each(['aes128-ctr', 'aes256-ctr', 'aes192-cbc', 'aes256-gcm'])(
  'a key under %s opens with its passphrase and no other',
  async (cipher) => {
    const input = text(`locked-${cipher}`);
    expect(failure(() => keys.readKey(input)).code).toBe('PASSPHRASE_REQUIRED');
    for (const wrong of ['', 'Sesame'])
      await expect(keys.unlockKey(input, wrong)).rejects.toEqual(coded('BAD_PASSPHRASE'));
    expect((await keys.unlockKey(input, 'sesame')).export()).toBe(keys.readKey(text('ed25519-256')).export());
    await expect(instance({ limits: { maxBcryptRounds: 1 } }).unlockKey(input, 'sesame')).rejects.toEqual(
      coded('LIMIT'),
    );
  },
);

test('other ciphers and key types are refused by name', () => {
  const renamed = unarmour(text('locked-aes128-ctr')).toString('latin1').replace('aes128-ctr', 'arcfour256');
  expect(failure(() => keys.readKey(Buffer.from(renamed, 'latin1')))).toEqual(
    coded('UNSUPPORTED_ALGORITHM', /arcfour256/),
  );
  expect(failure(() => keys.readKey('ssh-xmss AAAACHNzaC14bXNz'))).toEqual(
    coded('UNSUPPORTED_ALGORITHM', /ssh-xmss/),
  );
  for (const name of ['ed448', 'ec-secp256k1', 'dsa-2048', 'rsa-3-primes']) {
    expect(failure(() => key(name).export({ format: 'openssh' }))).toEqual(
      coded('UNSUPPORTED_OPERATION', /OpenSSH has no form/),
    );
  }
});

test('authorized_keys gives each line, keeps its options, and is not fooled by a key inside them', () => {
  const decoy = `command="echo ${text('ecdsa-256.pub').trim()} \\"x\\"",no-pty ${text('ed25519-256.pub')}`;
  const entries = keys.read(
    `# ${text('rsa-2048.pub')}\n${decoy}${text('ecdsa-384.pub').replace('AAAAE', 'AAAAF')}${text('ecdsa-521.pub')}`,
    { strict: true },
  );
  expect(entries.map(({ line, key, error }) => [line, key?.bits ?? error.code])).toEqual([
    [3, 256],
    [4, expect.stringMatching(/MALFORMED|UNSUPPORTED/)],
    [5, 521],
  ]);
  expect(entries[0].key.export({ format: 'openssh' })).toBe(decoy);
});

test('a comment cannot add a line to authorized_keys', () => {
  const line = key('ed25519').export({
    format: 'openssh',
    type: 'spki',
    comment: `x\n${text('rsa-2048.pub')}`,
  });
  expect([line.split('\n').length, keys.read(line).length]).toEqual([2, 1]);
});

test('a private key whose stated public key is another is refused', () => {
  const changed = unarmour(text('ed25519-256'));
  changed[70] ^= 1;
  expect(failure(() => keys.readKey(armour('OPENSSH PRIVATE KEY', changed))).code).toBe('INVALID_KEY');
});

test('a damaged length does not bring the key into the message', () => {
  const changed = unarmour(text('ed25519-256'));
  changed[109] = 75;
  expect(failure(() => keys.readKey(changed))).toEqual(coded('MALFORMED', /no proper name/));
});

withSshKeygen('ssh-keygen opens what we write', () => {
  test.each([
    ['rsa-2048', {}],
    ['ec-P-256', {}],
    ['ec-P-521', { passphrase: 'pässwörd' }],
    ['ed25519', {}],
    ['ed25519', { passphrase: 'x', rounds: 1, cipher: 'aes-256-gcm' }],
    ['ec-P-384-explicit', { passphrase: 'x', rounds: 1, cipher: 'aes128-cbc' }],
  ])('%s with %j, and signs with it', (name, options) => {
    const line = key(name).export({ format: 'openssh', type: 'spki', comment: 'é b' });
    const cwd = folderWith({
      id: key(name).export({ format: 'openssh', comment: 'é b', ...options }),
      line,
      message: 'hello',
      signers: `me ${line}`,
    });
    chmodSync(join(cwd, 'id'), 0o600);
    sshKeygen(['-p', '-P', options.passphrase ?? '', '-N', '', '-f', 'id'], { cwd });
    expect(sshKeygen('-y -f id', { cwd }).stdout).toBe(line);
    expect(sshKeygen('-l -f line', { cwd }).stdout).toContain(sshFingerprint(keys, key(name)));
    sshKeygen('-Y sign -n test -f id message', { cwd });
    expect(
      sshKeygen('-Y verify -n test -f signers -I me -s message.sig', { cwd, input: 'hello' }).stdout,
    ).toMatch(/^Good/);
  });
});
