import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { allPacks, summarize } from 'keyslot';
import { coded, fixture, folderWith, instance, keys, spawn, sshKeygen, withTool } from '#support';

withTool('puttygen')('a .ppk with a certificate', () => {
  function certified(name) {
    const cwd = folderWith({
      id: fixture(`ssh/${name}`),
      'id.pub': fixture(`ssh/${name}.pub`),
      word: 'sesame',
    });
    sshKeygen(['-q', '-t', 'ed25519', '-N', '', '-f', 'ca'], { cwd });
    sshKeygen('-s ca -I me -n root -V 20200101:20200102 id.pub', { cwd, env: { TZ: 'UTC' } });
    const puttygen = (line) => spawn('puttygen', line.split(' '), { cwd }).stdout;
    puttygen('id --certificate id-cert.pub -o id.ppk');
    puttygen('id.ppk -P --new-passphrase word --ppk-param passes=1 -o locked.ppk');
    return { puttygen, file: (path) => readFileSync(join(cwd, path), 'utf8') };
  }

  test.each(['rsa-2048', 'ecdsa-384', 'ed25519-256'])(
    'of %s is shown, kept, or its loss told',
    async (name) => {
      const { puttygen, file } = certified(name);
      const warnings = [];
      const own = instance({ onWarning: (warning) => warnings.push(warning) });
      const entries = await own.unlock(file('locked.ppk'), 'sesame', { strict: true });
      expect(entries.map((entry) => summarize(own, entry))).toMatchObject([
        { kind: 'private', notAfter: '2020-01-02T00:00:00.000Z', expired: true, sshPrincipals: ['root'] },
      ]);
      const [{ key, signed }] = entries;
      await signed.verify(own.readKey(file('ca.pub')));
      expect(key.export({ format: 'putty' })).toBe(file('id.ppk'));
      expect(key.export({ format: 'openssh', type: 'spki' })).toBe(puttygen('id.ppk -L'));
      expect(warnings).toEqual([]);
      for (const format of ['pem', 'openssh'])
        expect(keys.readKey(key.export({ format })).equals(key)).toBe(true);
      expect(warnings).toEqual([coded('loss', /certificate/), coded('loss', /certificate/)]);
    },
  );

  test('is kept without the OpenSSH pack, which is named as needed to judge it', () => {
    const ppk = certified('ed25519-256').file('id.ppk');
    const own = instance({ packs: allPacks.filter(({ name }) => name !== '@keyslot/format-openssh') });
    const [entry] = own.read(ppk);
    expect(entry.key.export({ format: 'putty' })).toBe(ppk);
    expect(entry.certificates().map(({ error }) => error)).toEqual([
      coded('UNSUPPORTED_FORMAT', /format-openssh/),
    ]);
  });
});
