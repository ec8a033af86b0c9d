import fc from 'fast-check';
import { sshFingerprint } from '@keyslot/format-openssh';
import {
  cli,
  coded,
  fixture,
  folderWith,
  instance,
  key,
  keys,
  recorded,
  SEED,
  spawn,
  withSshKeygen,
} from '#support';

const bare = (name) =>
  String(fixture(`ssh/${name}.pub`))
    .split(' ')
    .slice(0, 2)
    .join(' ');
const [A, B, RSA] = ['ed25519-256', 'ecdsa-256', 'rsa-2048'].map(bare);
const written = (text) =>
  keys.read(text).map(({ key, error }) => key?.export({ format: 'openssh' }) ?? error.code);

test.each([
  ['a backslash does not escape a backslash', `command="echo \\\\" ${A} " ${B}`],
  ['an unusual space is no separator', `from="a"\u00a0${A.replace(' ', '\u00a0')} ${B}`],
  ['options may be in capitals', `COMMAND="true" ${A}`],
  [
    'a JWK in a comment is a comment',
    `restrict ${A} ${JSON.stringify(key('ed448').export({ format: 'jwk' }))}`,
  ],
  ['so is PEM', `restrict ${A} ${recorded('ed448').spki.replaceAll('\n', ' ').trim()}`],
  ['base64 in an option is an option', `environment="K=${btoa(recorded('ed448').spki)}" ${A}`],
  ['known_hosts has markers', `@revoked *.example.com,[a]:2 ${A}`],
  ['allowed_signers has principals', `me@example.com namespaces="git" ${A}`],
])('%s, and the line is written back as it was', (_, line) => {
  expect(written(`${line}\n`)).toEqual([`${line}\n`]);
});

test.each(['\n', '', '\r'])('a carriage return in a comment starts no second key (%j)', (end) => {
  const { stdout } = cli('convert - --to openssh', { input: `restrict ${A} me\r${B}${end}` });
  expect(stdout).toBe(`restrict ${A} me ${B}\n`);
});

test('a file whose lines all end in carriage returns is still read', () => {
  expect(written(`${A}\rrestrict ${B}\r`)).toEqual([`${A}\n`, `restrict ${B}\n`]);
});

test.each([`Here is my key: ${A}`, `key: ${A}`, `  - ${A}`, `public_key = "${A}"`, `KEY="${A}"\nB=1`])(
  'what leads in to a key is not written back: %s',
  (text) => {
    expect(written(text)).toEqual([`${A}\n`]);
    expect(() => keys.readKey(text, { strict: true })).toThrow(coded('MALFORMED', /Strict/));
  },
);

test.each([`no-pty, from="a" ${A}`, `command="a ${A}`])(
  'broken options do not become no options: %s',
  (line) => {
    expect(keys.read(line)[0].error).toEqual(coded('MALFORMED', /OpenSSH ignores/));
  },
);

test('options with control characters are not written', () => {
  expect(() => written(`x\r${B.replace(' ', '\r')} ${A}\n`)).toThrow(coded('UNSUPPORTED_OPERATION'));
});

test('check judges every line: rsa-sha2-512, and a key of SSH 1', () => {
  const cwd = folderWith({
    a: `${A}\n${RSA.replace('ssh-rsa', 'rsa-sha2-512')}\n`,
    b: `${A}\n1024 35 ${'7'.repeat(308)}\n`,
  });
  expect(cli('check a --strict', { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/RSA, 2048/),
  });
  expect(cli('check b', { cwd }).status).toBe(2);
});

test('keys and PEM in one file are all read, in order', () => {
  const entries = keys.read(`# both\n${recorded('ed448').spki}${A}\n`);
  expect(entries.map(({ key, line }) => [key.algorithm, line])).toEqual([
    ['ED448', 2],
    ['ED25519', 6],
  ]);
});

withSshKeygen('ssh-keygen -l', () => {
  test('finds the same key as we do on every line, and on what we write back', () => {
    const noise = fc.constantFrom(
      '"',
      '"',
      '\\',
      '\\"',
      ' ',
      '\t',
      '\r',
      '\v',
      '\u00a0',
      '\u200b',
      ',',
      '#',
      'no-pty',
      'command=',
      ` ${A} `,
      ` ${B} `,
    );
    const run = fc.array(noise, { maxLength: 5 }).map((parts) => parts.join(''));
    const line = fc.tuple(fc.constantFrom('', 'command="', 'restrict'), run, fc.constantFrom('', '"'), run);
    const lines = fc
      .sample(line, { seed: SEED, numRuns: 400 })
      .map(([start, inside, end, comment]) => `${start}${inside}${end} ${RSA} ${comment}\n`);
    const theirs = (text) =>
      /SHA256:\S+/.exec(spawn('ssh-keygen', ['-l', '-f', '-'], { input: text }).stdout)?.[0];
    let agreed = 0;
    for (const text of lines) {
      const warnings = [];
      const found = instance({ onWarning: (warning) => warnings.push(warning) })
        .read(text)
        .flatMap((entry) => entry.key ?? []);
      // sshd skips any number of blanks after the options, and ssh-keygen only one.
      const options = found[0]?.attributes.sshOptions;
      const asSshd = options ? text.replace(options, '$&\0').replace(/\0[ \t]+/, ' ') : text;
      const expected = theirs(asSshd);
      if (expected === undefined) {
        expect([text, found.length === 0 || warnings.length > 0]).toEqual([text, true]);
        continue;
      }
      expect([text, found.map((each) => sshFingerprint(keys, each))]).toEqual([text, [expected]]);
      if (!/[\r\v]/.test(options ?? ''))
        expect(theirs(found[0].export({ format: 'openssh' }))).toBe(expected);
      agreed++;
    }
    expect(agreed).toBeGreaterThan(150);
  });
});

test.each([
  (line) => JSON.stringify({ data: { known_hosts: `@cert-authority * ${B}\n${line}\n` } }),
  (line) => `hosts:\n  - "${line}"\n`,
  (line) => `echo '${line}' >> known_hosts\n`,
  (line) => `HOSTS="@cert-authority * ${B}\\n${line}"\nA=1\n`,
])('a line inside a string keeps its marker and options (%#)', (wrap) => {
  for (const line of [`@revoked *.example.com ${A}`, `restrict,pty ${A}`, `example.com ${A}`])
    expect(written(wrap(line)).at(-1)).toBe(`${line}\n`);
});

test('options in a string that cannot be read as they stand are an error', () => {
  expect(written(JSON.stringify({ a: `from="a" ${A}` }))).toEqual(['MALFORMED']);
});

test.each([
  `${recorded('ed448').spki.trim()}@revoked host ${A}`,
  `${JSON.stringify(key('ed448').export({ format: 'jwk' }))}@revoked host ${A}`,
  `known_hosts:3:@revoked host ${A}`,
  `{"a":"\\u0040revoked host ${A}"}`,
  `hosts: >\n  @revoked host\n  ${A}\n`,
])('a key whose @revoked is out of place is an error, and no key (%#)', (text) => {
  const entries = keys.read(text).filter(({ format }) => format === 'OpenSSH');
  expect(entries).toMatchObject([{ error: { code: 'MALFORMED' } }]);
});
