import { symlinkSync, writeFileSync } from 'node:fs';
import { cli, fixture, folderWith, pem } from '#support';

const cwd = folderWith({
  ...Object.fromEntries(
    ['keys/a.pem', 'keys/b (1).pem', 'keys/.c.pem', 'keys/deep/d.pem', 'odd/*.pem', 'odd/e.pem', '-'].map(
      (name) => [name, pem('ed25519')],
    ),
  ),
  'ca.crt': fixture('signed/ca.crt'),
  'leaf.crt': fixture('signed/leaf.crt'),
});

test.each([
  ['keys/*.pem', ['keys/a.pem', 'keys/b (1).pem']],
  ['keys/**/?.pem', ['keys/a.pem', 'keys/deep/d.pem']],
  ['**/d.pem', ['keys/deep/d.pem']],
  ['keys/?.pem', ['keys/a.pem']],
  ['keys/b (?)*', ['keys/b (1).pem']],
  ['keys/.*', ['keys/.c.pem']],
  ['k*/*/d.pem', ['keys/deep/d.pem']],
  [`${cwd}/keys/a*`, [`${cwd}/keys/a.pem`]],
  ['odd/*.pem', ['odd/*.pem']],
  ['?', ['./-']],
])('%s stands for %j', (pattern, files) => {
  expect(JSON.parse(cli(['inspect', '--json', pattern], { cwd }).stdout).map(({ file }) => file)).toEqual(
    files,
  );
});

test.each([
  ['check keys/a.pem keys/*.der', 2, /keys\/\*\.der.*no such file/],
  ['match keys/*.pem', 0, /^match/],
  ['match keys/a*', 2, /to compare/],
  ['verify leaf.* --issuer c?.crt', 0, /^good/],
  ['validate *.crt', 2, /stands for 2 files/],
  ['request --key keys/*.pem --subject CN=a', 2, /stands for 2 files/],
  ['request --key keys/a* --san *.crt', 0, /BEGIN/],
])('%s exits %i', (command, status, pattern) => {
  const result = cli(command, { cwd });
  expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringMatching(pattern)]);
});

test.each(['link/../*.pem', 'link/..'])('%s goes through the link', (argument) => {
  const here = folderWith({ 'a.pem': pem('ed25519'), 'far/a.pem': pem('ed448'), 'far/in/.keep': '' });
  symlinkSync('far/in', `${here}/link`);
  expect(cli(['check', argument], { cwd: here }).stdout).toMatch(/^valid +link\/..\/a.pem .*ED448/);
});

// Other systems' disks refuse such names.
(process.platform === 'linux' ? test : test.skip)('a match that cannot be opened is reported', () => {
  const here = folderWith({ 'a.pem': pem('ed25519'), 'b/k.pem': pem('ed25519') });
  writeFileSync(Buffer.from(`${here}/m\xfcller.pem`, 'latin1'), pem('ed448'));
  symlinkSync('loop', `${here}/loop`);
  expect(['*.pem', '?*/k.pem'].map((pattern) => cli(['check', pattern], { cwd: here }).status)).toEqual([
    2, 2,
  ]);
});

test('** follows links to folders, and ends at a loop', () => {
  const here = folderWith({ 'keys/a.pem': pem('ed25519'), 'far/b.pem': pem('ed448') });
  for (const [target, name] of [
    ['../far', 'link'],
    ['.', 'loop'],
    ['gone', 'broken'],
  ])
    symlinkSync(target, `${here}/keys/${name}`);
  const { stdout } = cli(['inspect', '--json', 'keys/**/*.pem'], { cwd: here });
  expect(JSON.parse(stdout).map(({ file }) => file)).toEqual(['keys/a.pem', 'keys/link/b.pem']);
});
