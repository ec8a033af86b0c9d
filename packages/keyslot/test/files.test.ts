import {
  chmodSync,
  chownSync,
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { BIN, cli, fixture, folderWith, pem, recorded, spawn } from '#support';

const CONVERT = ['convert', 'key.pem', '--to', 'pkcs1', '--out', 'out.pem', '--force'];
const FILES = { 'key.pem': pem('rsa-4096'), 'out.pem': 'precious' };
const contents = (cwd) =>
  Object.fromEntries(readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), 'utf8')]));
const shell = (script, cwd) => spawn('bash', ['-c', script, 'bash', process.execPath, BIN], { cwd });

/** Runs the command after `preload`, which may sabotage the file system under it. */
function sabotaged(preload, cwd) {
  const hook = join(folderWith({ 'hook.cjs': `const fs = require('node:fs'); ${preload}` }), 'hook.cjs');
  return spawn(process.execPath, ['--require', hook, BIN, ...CONVERT], { cwd });
}

test('a write that runs out of room loses nothing and leaves nothing', () => {
  const cwd = folderWith(FILES);
  expect(shell(`trap '' XFSZ; ulimit -f 1; "$@" ${CONVERT.join(' ')}`, cwd)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^keyslot: Cannot write out.pem/),
  });
  expect(contents(cwd)).toEqual(FILES);
  expect(cli('convert key.pem --to pkcs1 --out /dev/full', { cwd }).stderr).toMatch(/disk is full/);
  expect(shell('"$@" convert key.pem --to pkcs1 >/dev/full', cwd).status).toBe(2);
});

test('a read-only folder loses nothing', () => {
  const cwd = folderWith(FILES);
  chmodSync(cwd, 0o555);
  // Root may write anywhere, so the command gives that up first.
  const dropRoot = `const open = fs.openSync;
    fs.openSync = (path, flags, mode) => {
      if (flags === 'wx' && process.getuid() === 0) process.setuid(65534);
      return open(path, flags, mode);
    };`;
  const { status, stderr } = sabotaged(dropRoot, cwd);
  chmodSync(cwd, 0o700);
  expect([status, stderr, contents(cwd)]).toEqual([2, expect.stringMatching(/permission is denied/), FILES]);
});

test('a kill in the middle keeps the old file, and what is left cannot be read', () => {
  const cwd = folderWith(FILES);
  expect(sabotaged('fs.fsyncSync = () => process.kill(process.pid, "SIGKILL");', cwd).status).toBeNull();
  const left = readdirSync(cwd).filter((name) => !(name in FILES));
  expect([
    readFileSync(join(cwd, 'out.pem'), 'utf8'),
    left.map((name) => statSync(join(cwd, name)).mode & 0o444),
  ]).toEqual(['precious', [0]]);
});

test('an interruption in the middle lets the write finish', () => {
  const cwd = folderWith(FILES);
  sabotaged('fs.fsyncSync = () => process.kill(process.pid, "SIGTERM");', cwd);
  expect(contents(cwd)).toEqual({ ...FILES, 'out.pem': recorded('rsa-4096').traditional });
});

test('the output may not be the input, under any name, even with --force', () => {
  const cwd = folderWith(FILES);
  symlinkSync('key.pem', join(cwd, 'soft'));
  linkSync(join(cwd, 'key.pem'), join(cwd, 'hard'));
  for (const name of ['./key.pem', 'soft', 'hard'])
    expect(cli(`convert key.pem --to spki --force --out ${name}`, { cwd }).stderr).toMatch(/also an input/);
  expect(shell('"$@" convert - --to spki --force --out key.pem <key.pem', cwd).status).toBe(2);
  expect(readFileSync(join(cwd, 'key.pem'), 'utf8')).toBe(pem('rsa-4096'));
});

test('--force writes through a symbolic link', () => {
  const cwd = folderWith(FILES);
  symlinkSync('out.pem', join(cwd, 'link'));
  cli('convert key.pem --to spki --force --out link', { cwd });
  expect([lstatSync(join(cwd, 'link')).isSymbolicLink(), contents(cwd)['out.pem']]).toEqual([
    true,
    recorded('rsa-4096').spki,
  ]);
});

test('a closed pipe ends quietly', () => {
  const cwd = folderWith({ many: String(fixture('signed/leaf.crt')).repeat(1000) });
  expect(shell('set -o pipefail; "$@" inspect many | head -1', cwd)).toMatchObject({
    status: 0,
    stdout: 'many [1/1000]\n',
    stderr: '',
  });
});

test.each([
  'convert key.pem --to pkcs8 --passin file:pass --out pass',
  'generate ed25519 --passout file:pass --out pass',
  'generate ed25519 --passout fd:3 --out pass 3<pass',
  'request --key key.pem --subject CN=a --out .keyslotrc.json',
  'generate ed25519 --out base.json',
])('%s --force keeps the passphrase file and the config', (words) => {
  const files = {
    ...FILES,
    pass: 'sesame',
    '.keyslotrc.json': '{ "$import": "base.json" }',
    'base.json': '{}',
  };
  const cwd = folderWith(files);
  expect([shell(`"$@" ${words} --force`, cwd).stderr, contents(cwd)]).toEqual([
    expect.stringMatching(/also an input/),
    files,
  ]);
});

test.each([
  ['spki', 0o600, 0o600],
  ['spki', 0o640, 0o640],
  ['pkcs8', 0o644, 0o600],
  ['pkcs8', 0o400, 0o400],
])('--force keeps owner and group, and never widens the mode (%s, %d)', (type, before, after) => {
  const cwd = folderWith(FILES);
  const path = join(cwd, 'out.pem');
  chmodSync(path, before);
  if (process.getuid() === 0) chownSync(path, 1234, 5678);
  const { uid, gid } = statSync(path);
  expect(cli(`convert key.pem --to ${type} --force --out out.pem`, { cwd }).status).toBe(0);
  expect(statSync(path)).toMatchObject({ uid, gid, mode: 0o100000 | after });
});

test.each(['/dev/stdout --force >>', '/dev/stdout >>', '/dev/stderr --force 2>>', '/dev/fd/3 --force 3>>'])(
  '--out %s adds to a log',
  (words) => {
    const cwd = folderWith(FILES);
    shell(`"$@" convert key.pem --to spki --out ${words}out.pem`, cwd);
    expect(contents(cwd)['out.pem']).toBe(`precious${recorded('rsa-4096').spki}`);
  },
);

test('a pipe that nobody reads can be interrupted', () => {
  const script = 'mkfifo pipe; timeout -s INT -k 20 3 "$@" generate ed25519 --out pipe';
  // timeout says 124 if the first signal was enough.
  expect(shell(script, folderWith()).status).toBe(124);
});
