import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  BIN,
  cli,
  coded,
  fixture,
  fixturePath,
  folderWith,
  key,
  keys,
  openssl,
  pem,
  spawn,
  withOpenssl,
} from '#support';

const KEY = pem('ec-P-256');
const LOCKED = fixture('encrypted/pbes2-SHA1.pem');
const LATIN1 = Buffer.from('caf\xe9', 'latin1');
const shell = (script, cwd) => spawn('bash', ['-c', script, 'bash', process.execPath, BIN], { cwd });
const opens = async (data, passphrase) => (await keys.unlockKey(data, passphrase)).export();

test.each([`--passout $'pass:caf\\xe9'`, '--passout env:P', `--passin $'pass:caf\\xe9'`])(
  '%s is refused, since its bytes are lost',
  (flag) => {
    expect(
      shell(`P=$'caf\\xe9' "$@" convert key --to pkcs8 ${flag}`, folderWith({ key: KEY })),
    ).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/not UTF-8/),
    });
  },
);

test('half a surrogate pair is no passphrase', async () => {
  expect(() => key('ed25519').export({ passphrase: 'a\ud800' })).toThrow(
    coded('INVALID_ARGUMENT', /Unicode/),
  );
  await expect(keys.unlockKey(LOCKED, 'a\udc00')).rejects.toEqual(coded('INVALID_ARGUMENT'));
});

test('the library tries several passphrases', async () => {
  expect(await opens(LOCKED, ['a', Buffer.from('sesame')])).toBe(KEY);
  await expect(opens(LOCKED, ['a', 'b'])).rejects.toEqual(coded('BAD_PASSPHRASE'));
});

test.each([
  'key --passin file:two --passout file:two',
  'key --passin stdin --passout stdin <two',
  'key --passin fd:3 --passout fd:3 3< <(cat two)',
  '- --passin stdin --passout pass:new < <(echo sesame; cat key)',
])('convert %s takes one line after another', async (words) => {
  const { stdout } = shell(
    `"$@" convert --to sec1 ${words}`,
    folderWith({ key: LOCKED, two: 'sesame\nnew\n' }),
  );
  expect(await opens(stdout, 'new')).toBe(KEY);
});

test('one line does not serve both --passin and --passout', () => {
  const cwd = folderWith({ key: LOCKED, one: 'sesame\n' });
  expect(cli('convert key --to pkcs8 --passin file:one --passout file:one', { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no line left for --passout/),
  });
});

(spawn('script', ['-V']).stdout.includes('util-linux') ? test : test.skip)(
  'the prompt keeps bytes that are not UTF-8',
  async () => {
    const cwd = folderWith({ key: key('ec-P-256').export({ passphrase: LATIN1, iterations: 1 }) });
    const typist = `until grep -q Passphrase screen 2>/dev/null; do sleep 0.1; done; printf 'caf\\xc3\\xa9\\x7f\\xe9\\r'`;
    shell(`(${typist}) | script -qfec "$1 $2 convert key --to pkcs8 --out plain" screen`, cwd);
    expect(readFileSync(join(cwd, 'plain'), 'utf8')).toBe(KEY);
  },
);

withOpenssl('openssl', () => {
  test.each([
    ['CRLF', 'sesame\r\n', 'sesame'],
    ['a byte-order mark', '\ufeffsesame\n', 'sesame'],
    ['UTF-16', Buffer.from('\ufeffsesame\r\n', 'utf16le'), 'sesame'],
    ['Latin-1', LATIN1, LATIN1],
  ])('a passphrase file with %s opens what it wrote, and what we wrote', async (_, pass, meant) => {
    const cwd = folderWith({ key: KEY, pass });
    openssl('pkey -in key -aes128 -passout file:pass -out theirs', { cwd });
    cli('convert key --to sec1 --passout file:pass --out ours', { cwd });
    for (const file of ['theirs', 'ours'])
      expect(cli(`convert ${file} --to pkcs8 --passin file:pass`, { cwd }).stdout).toBe(KEY);
    expect(await opens(readFileSync(join(cwd, 'ours')), meant)).toBe(KEY);
  });

  test('under the PKCS#12 schemes, bytes that are not UTF-8 open only what they locked', async () => {
    const cwd = folderWith({ latin: LATIN1, replaced: 'caf\ufffd' });
    const lock = (file) =>
      openssl(
        `pkcs8 -topk8 -v1 PBE-SHA1-3DES -passout file:${file} -in ${fixturePath('keys/ec-P-256.pem')}`,
        { cwd },
      ).stdout;
    expect(await opens(lock('latin'), LATIN1)).toBe(KEY);
    await expect(opens(lock('replaced'), LATIN1)).rejects.toEqual(coded('BAD_PASSPHRASE'));
  });
});
