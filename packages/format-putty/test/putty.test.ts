import { coded, failure, fixture, folderWith, instance, key, keys, spawn, withTool } from '#support';

const ppk = (name) => String(fixture(`putty/${name}.ppk`));
const ed25519 = keys.readKey(fixture('ssh/ed25519-256'));

test.each(['ssh/rsa-2048', 'ssh/ecdsa-256', 'ssh/ecdsa-521', 'ssh/ed25519-256', 'ssh-more/dsa'])(
  '%s is read and written as puttygen does',
  (path) => {
    const [original, file] = [keys.readKey(fixture(path)), ppk(path.split('/')[1])];
    const read = keys.readKey(file, { strict: true });
    read.check();
    expect([read.equals(original), read.comment, read.export({ format: 'putty' })]).toEqual([
      true,
      original.comment,
      file,
    ]);
  },
);

test('Ed448', () => {
  expect(keys.readKey(ppk('ed448')).equals(keys.readKey(fixture('putty/ed448.pub')))).toBe(true);
  expect(keys.readKey(ppk('ed448')).export({ format: 'putty' })).toBe(ppk('ed448'));
});

test.each(['version-2', 'argon2id', 'argon2i', 'argon2d'])('locked with %s', async (name) => {
  expect((await keys.unlockKey(ppk(`locked-${name}`), 'sesame')).export()).toBe(ed25519.export());
  await expect(keys.unlockKey(ppk(`locked-${name}`), 'wrong')).rejects.toEqual(coded('BAD_PASSPHRASE'));
});

test.each(['version-2', 'ed25519-256'])(
  'the MAC of %s covers the comment, however the file was saved',
  (name) => {
    const file = ppk(name);
    expect(failure(() => keys.readKey(file.replace('clé', 'cle')))).toEqual(coded('MALFORMED', /MAC/));
    for (const saved of [
      file.replaceAll('\n', '\r\n'),
      file.replace(/^/gm, '  '),
      Buffer.from(`\ufeff${file}`, 'utf16le'),
      `My key:\n${file}Thanks`,
    ])
      expect(keys.readKey(saved).export()).toBe(ed25519.export());
    expect(
      keys
        .read(`${file}${fixture('ssh/rsa-2048.pub')}${file}`)
        .map(({ kind }) => kind)
        .sort(),
    ).toEqual(['private', 'private', 'public']);
  },
);

test("Argon2's memory and passes are limited before any is used", () => {
  for (const [from, to] of [
    ['Memory: 64', 'Memory: 4000000'],
    ['Passes: 2', 'Passes: 999999'],
  ])
    expect(keys.read(ppk('locked-argon2id').replace(from, to))[0].error).toEqual(coded('LIMIT'));
  expect(instance({ limits: { maxKdfMemoryBytes: 65_535 } }).read(ppk('locked-argon2id'))[0].error).toEqual(
    coded('LIMIT'),
  );
});

test('what PuTTY cannot hold is refused, and a comment stays one line', () => {
  for (const other of [
    key('x25519'),
    key('ec-secp256k1'),
    key('dsa-2048'),
    key('rsa-3-primes'),
    ed25519.publicKey(),
  ])
    expect(failure(() => other.export({ format: 'putty' }))).toEqual(coded('UNSUPPORTED_OPERATION'));
  expect(keys.readKey(ed25519.export({ format: 'putty', comment: 'a\nEncryption: x' })).comment).toBe(
    'a Encryption: x',
  );
});

withTool('puttygen')('puttygen', () => {
  test('opens what we encrypt', () => {
    const cwd = folderWith({
      key: ed25519.export({ format: 'putty', passphrase: 'sesame', passes: 1 }),
      old: 'sesame',
      none: '',
    });
    spawn('puttygen', 'key --old-passphrase old -P --new-passphrase none -o plain'.split(' '), { cwd });
    expect(spawn('cat', ['plain'], { cwd }).stdout).toBe(ppk('ed25519-256'));
  });
});
