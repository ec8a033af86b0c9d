import { createHash } from 'node:crypto';
import { bytes, wire } from '@keyslot/core';
import { sshFingerprint, summarize } from 'keyslot';
import { armour, cli, coded, fixture, folderWith, key, keys, sshKeygen, withSshKeygen } from '#support';

const { string, uint32 } = wire;
const entryOf = (path) => keys.read(fixture(path))[0];
const blobOf = (line) => Buffer.from(String(line).split(' ')[1], 'base64');

test.each([
  ['ssh-more/user', 'ssh/ecdsa-256', 'ssh/ed25519-256'],
  ['ssh-more/host', 'ssh/rsa-2048', 'ssh/ecdsa-521'],
  ['ssh-more/rsa-sha256', 'ssh-more/dsa', 'ssh/rsa-2048'],
  ['ssh-more/by-dsa', 'ssh/ed25519-256', 'ssh-more/dsa'],
  ['ssh/ed25519-256', 'ssh/ed25519-256', 'ssh/rsa-2048'],
])(
  'the certificate %s verifies, is written back whole, and fails once changed',
  async (name, subject, ca) => {
    const line = String(fixture(`${name}-cert.pub`));
    const [{ kind, key: own, signed }] = keys.read(line, { strict: true });
    expect([kind, own.equals(entryOf(subject).key), own.export({ format: 'openssh' })]).toEqual([
      'public',
      true,
      line,
    ]);
    expect(sshFingerprint(keys, own)).toBe(sshFingerprint(keys, entryOf(subject).key));
    await signed.verify(entryOf(`${ca}.pub`).key);
    await expect(signed.verify(key('ed448'))).rejects.toEqual(coded('BAD_SIGNATURE'));
    const changed = blobOf(line);
    changed[50] ^= 1;
    const [forged] = keys.read(`${line.split(' ')[0]} ${changed.toString('base64')}`);
    await expect(forged.signed.verify(forged.signed.signer())).rejects.toEqual(coded('BAD_SIGNATURE'));
  },
);

test('the command shows a certificate, and checks its CA and its end', () => {
  expect(summarize(keys, entryOf('ssh-more/user-cert.pub'))).toMatchObject({
    sshPrincipals: ['alice', 'bob'],
    sshSerial: '7',
    notAfter: '2027-01-01T00:00:00.000Z',
    sshCriticalOptions: ['force-command=/bin/true'],
    sshExtensions: ['permit-pty'],
    sshAuthority: String(fixture('ssh/ed25519-256.fingerprint')).trim(),
  });
  const commands = [
    'verify --issuer ssh/ed25519-256.pub',
    'verify --issuer ssh/rsa-2048.pub',
    'check --expires-within 9999',
  ];
  expect(commands.map((command) => cli(`${command} ssh-more/user-cert.pub`).status)).toEqual([0, 1, 1]);
  expect(cli('check --expires-within 9999 ssh-more/host-cert.pub').status).toBe(0);
});

test.each(['ssh/locked-chacha20-poly1305', 'ssh-more/locked-3des'])('%s opens', async (path) => {
  expect((await keys.unlockKey(fixture(path), 'sesame')).export()).toBe(
    entryOf('ssh/ed25519-256').key.export(),
  );
  await expect(keys.unlockKey(fixture(path), 'wrong')).rejects.toEqual(coded('BAD_PASSPHRASE'));
});

test("a DSA key is ssh-keygen's", () => {
  const { key: dsa } = entryOf('ssh-more/dsa');
  dsa.check();
  expect(dsa.publicKey().export()).toBe(String(fixture('ssh-more/dsa.spki')));
  expect(dsa.publicKey().export({ format: 'openssh' })).toBe(String(fixture('ssh-more/dsa.pub')));
});

withSshKeygen('beside ssh-keygen', () => {
  const keygen = (args, content) => {
    const cwd = folderWith();
    cli('convert - --to openssh -o key', { cwd, input: content });
    return sshKeygen(`${args} -f key`, { cwd }).stdout;
  };
  const TYPE = 'sk-ssh-ed25519@openssh.com';
  const signer = key('ed25519');
  const fields = [string(TYPE), string(signer.export({ format: 'raw-public' })), string('ssh:')];
  const blob = bytes.concat(...fields);
  const line = `${TYPE} ${bytes.encodeBase64(blob)} token\n`;

  test('it opens DSA under ChaCha20-Poly1305', () => {
    const cwd = folderWith({ dsa: fixture('ssh-more/dsa') });
    cli('convert dsa --to openssh --cipher chacha20-poly1305 --rounds 1 --passout pass:sesame -o key', {
      cwd,
    });
    expect(sshKeygen('-y -P sesame -f key', { cwd }).stdout).toBe(String(fixture('ssh-more/dsa.pub')));
  });

  test('a FIDO key is a public key, and stays a FIDO key', () => {
    const section = bytes.concat(
      uint32(1),
      uint32(1),
      ...fields,
      Uint8Array.of(1),
      string('handle'),
      string(''),
      string('token'),
    );
    const padding = Uint8Array.from({ length: -section.length & 7 }, (_, i) => i + 1);
    const header = [
      Buffer.from('openssh-key-v1\0'),
      ...['none', 'none', ''].map(string),
      uint32(1),
      string(blob),
    ];
    const file = armour(
      'OPENSSH PRIVATE KEY',
      bytes.concat(...header, string(bytes.concat(section, padding))),
    );
    for (const input of [line, file]) {
      const read = keys.readKey(input);
      expect([read.type, read.equals(signer), read.export({ format: 'openssh' })]).toEqual([
        'public',
        true,
        line,
      ]);
      expect(keygen('-l', input)).toContain(`${sshFingerprint(keys, read)} token (ED25519-SK)`);
    }
  });

  test('a certificate from a FIDO CA verifies in both', async () => {
    const [name, sha256] = [
      'ssh-ed25519-cert-v01@openssh.com',
      (data) => createHash('sha256').update(data).digest(),
    ];
    const body = bytes.concat(
      string(name),
      string('nonce'),
      fields[1],
      new Uint8Array(8),
      uint32(1),
      string('id'),
      string(''),
      new Uint8Array(8),
      new Uint8Array(8).fill(255),
      ...['', '', '', blob].map(string),
    );
    const counted = Uint8Array.of(1, 0, 0, 0, 9);
    const signature = await signer.sign(bytes.concat(sha256('ssh:'), counted, sha256(body)));
    const certificate = `${name} ${bytes.encodeBase64(bytes.concat(body, string(bytes.concat(string(TYPE), string(signature), counted))))}`;
    expect(keygen('-L', certificate)).toContain('Signing CA: ED25519-SK');
    expect(cli('verify -', { input: certificate }).status).toBe(0);
  });
});
