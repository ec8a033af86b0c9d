import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { der } from '@keyslot/core';
import { cli, folderWith, hex, key, pem, recorded, spkiOf, unarmour } from '#support';

const weak = spkiOf('1.2.840.113549.1.1.1', der.NULL, der.sequence(der.integer(2n ** 2047n), der.integer(3)));
const workspace = () =>
  folderWith({
    'key.pem': pem('ec-P-256'),
    'key.pub': recorded('ec-P-256').spki,
    'other.pem': pem('ed25519'),
    'weak.pem': weak,
    'junk.txt': 'hello there',
  });
const cwd = workspace();

describe('inspect', () => {
  test('shows a few aligned lines', () => {
    expect(cli('inspect key.pem', { cwd })).toMatchObject({
      status: 0,
      stderr: '',
      stdout: `key.pem
  Kind         private key (PKCS#8, PEM)
  Algorithm    EC P-256, 256 bits
  Strength     128 bits
  Fingerprint  ${key('ec-P-256').fingerprint()}
`,
    });
  });

  test("--text is OpenSSL's text, with secrets only on request", () => {
    expect(cli('inspect --text -', { input: pem('rsa-2048') }).stdout).toBe(recorded('rsa-2048').publicText);
    expect(cli('inspect --text --show-private -', { input: pem('rsa-2048') }).stdout).toBe(
      recorded('rsa-2048').privateText,
    );
  });

  test('--json is one array, in which a bad file hides no other', () => {
    const { status, stdout } = cli('inspect --json junk.txt absent other.pem', { cwd });
    expect(JSON.parse(stdout)).toMatchObject([
      { file: 'junk.txt', error: { code: 'UNSUPPORTED_FORMAT' } },
      { error: { code: 'IO' } },
      { kind: 'private', algorithm: 'ED25519' },
    ]);
    expect(status).toBe(2);
  });

  test('a file name cannot drive the terminal', () => {
    const name = 'a\u001b[2J\u202e.pem';
    const { stdout } = cli(['inspect', name], { cwd: folderWith({ [name]: pem('ed25519') }) });
    expect(stdout).toMatch(/^a\\u001b\[2J\\u202e\.pem\n/);
  });
});

test.each([
  ['check key.pem key.pub', 0, /^valid +key.pem +private key, EC P-256/],
  ['check key.pem weak.pem', 1, /^invalid +weak.pem +Invalid key: the modulus is even/m],
  ['check key.pem junk.txt', 2, /^unknown +junk.txt/m],
  ['check weak.pem junk.txt', 1, /^unknown +junk.txt/m],
  ['check --json weak.pem', 1, /"result": "invalid"[^]*"code": "INVALID_KEY"/],
  ['match key.pub key.pem', 0, /^match +key.pem/],
  ['match key.pub other.pem key.pem', 1, /^differs +other.pem.*\nmatch +key.pem/],
  ['match key.pub junk.txt', 2, /^unknown +junk.txt/],
  ['list', 0, /Config +none[^]*RSA: [^]*Aliases +2\.5\.8\.1\.1 \(id 19\)\n +Slots +pubDecode, pubEncode/],
  ['convert key.pem', 2, /^$/],
  ['convert key.pem --to pkcs1', 2, /^$/],
  ['frobnicate', 2, /^$/],
])('keyslot %s exits %i', (command, status, output) => {
  const result = cli(command, { cwd });
  expect(result).toMatchObject({ status, stdout: expect.stringMatching(output) });
  if (result.stdout === '') expect(result.stderr).toMatch(/^keyslot: /);
});

test('every help ends in examples', () => {
  const help = cli('--help').stdout;
  const names = [...help.split('Commands:')[1].matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  expect(names).toContain('inspect');
  for (const text of [help, ...names.map((name) => cli([name, '--help']).stdout)])
    expect(text).toMatch(/\nExamples:\n( {2}.*keyslot .*\n)+$/);
});

test('a folder is read to its depth, passing over only what is nothing like a key', () => {
  const files = {
    'README.md': '# Keys',
    '.gitkeep': '',
    'logo.png': Buffer.from('\x89PNG\r\n\x1a\n\0\0\0', 'latin1'),
    'a/b/good.pem': pem('ed25519'),
  };
  const results = (more) => {
    const { status, stdout } = cli('check --json .', { cwd: folderWith({ ...files, ...more }) });
    return [status, ...JSON.parse(stdout).map(({ file, result }) => `${result} ${file}`)];
  };
  expect(results({})).toEqual([0, 'valid a/b/good.pem']);
  expect(results({ 'a/cut': pem('ed25519').slice(0, 60), ppk: 'PuTTY-User-Key-File-3: x' })).toEqual([
    2,
    'valid a/b/good.pem',
    'unknown a/cut',
    'unknown ppk',
  ]);
  expect(cli('check .', { cwd: folderWith() }).status).toBe(2);
});

test('a file with several keys matches by any, and converts by --entry', () => {
  const cwd = folderWith({ two: pem('ed25519') + pem('ec-P-256'), half: recorded('ec-P-256').spki });
  expect(cli('match half two', { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/one of its 2 keys/),
  });
  expect(cli('convert two --to pem', { cwd }).stderr).toMatch(/--entry/);
  expect(cli('convert two --to pem --entry 2', { cwd }).stdout).toBe(pem('ec-P-256'));
  expect(JSON.parse(cli('convert two half --to jwks --public', { cwd }).stdout).keys).toHaveLength(2);
});

test('a private key that only claims a public half does not match it', () => {
  const forged = unarmour(recorded('ec-P-256').traditional);
  forged[20] ^= 1;
  expect(cli('match key.pub -', { cwd, input: forged })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/does not give the public point/),
  });
});

test('a secret given as an argument is not repeated', () => {
  const body = pem('ed25519').split('\n')[1];
  for (const args of [
    ['inspect', pem('ed25519')],
    ['request', '--key', body],
    ['inspect', 'key.pem', `--password=${body.slice(20)}`],
  ]) {
    const { status, stdout, stderr } = cli(args, { cwd });
    expect([status, (stdout + stderr).includes(body.slice(30))]).toEqual([2, false]);
  }
});

describe('convert', () => {
  test.each([
    ['--to sec1', recorded('ec-P-256').traditional],
    ['--to spki', recorded('ec-P-256').spki],
    ['--to parameters', recorded('ec-P-256').parameters],
    ['--to traditional --public', recorded('ec-P-256').spki],
  ])('%s writes what OpenSSL does', (flags, expected) => {
    expect(cli(`convert key.pem ${flags}`, { cwd }).stdout).toBe(expected);
    expect(hex(cli(`convert key.pem ${flags} --der`, { cwd }).bytes)).toBe(hex(unarmour(expected)));
  });

  test('--out keeps secrets private, and replaces a file only with --force', () => {
    const cwd = workspace();
    const before = readdirSync(cwd);
    expect(cli('convert key.pem --to sec1 --out other.pem', { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--force/),
    });
    expect(readFileSync(join(cwd, 'other.pem'), 'utf8')).toBe(pem('ed25519'));
    expect(cli('convert key.pem --to sec1 --out other.pem --force', { cwd })).toMatchObject({
      status: 0,
      stdout: '',
    });
    expect(readFileSync(join(cwd, 'other.pem'), 'utf8')).toBe(recorded('ec-P-256').traditional);
    expect(statSync(join(cwd, 'other.pem')).mode & 0o777).toBe(0o600);
    expect(readdirSync(cwd)).toEqual(before);
  });
});
