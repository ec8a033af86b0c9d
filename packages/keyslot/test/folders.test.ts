import { BIN, cli, fixture, folderWith, openssl, pem, spawn, unarmour, withOpenssl } from '#support';

const check = (content) =>
  cli('check .', { cwd: folderWith({ 'good.pem': pem('ed25519'), other: content }) });
const sshBlob = Buffer.from(String(fixture('ssh/rsa-2048.pub')).split(' ')[1], 'base64');
const padded = (start) => Buffer.concat([Buffer.from(start, 'latin1'), Buffer.alloc(300, 0x91)]);

test.each([
  [/CNG/, padded('RSA2\0\x08\0\0')],
  [/OpenPGP/, padded('\x95\x03\x98\x04abcd\x01')],
  [/OpenPGP/, '(11:private-key(3:rsa'],
  [/version 1 of SSH/, padded('SSH PRIVATE KEY FILE FORMAT 1.1\n\0')],
  [/DNSSEC/, 'Private-key-format: v1.3\nAlgorithm: 13\n'],
  [/WireGuard/, `[Interface]\nPrivateKey = ${'a'.repeat(43)}=\n`],
  [/OpenSSH/, sshBlob.subarray(0, 100)],
  [/archive/, `key.pem${'\0'.repeat(505)}${pem('ed25519')}`],
])('check FOLDER does not pass over %s (%#)', (name, content) => {
  expect(check(content)).toMatchObject({ status: 2, stdout: expect.stringMatching(name) });
});

test('it does pass over what is no key', () => {
  for (const content of ['# Notes\nNothing here.\n', padded('\x89PNG\r\n\x1a\n\0\0\0\rIHDR')])
    expect(check(content)).toMatchObject({ status: 0, stderr: expect.stringMatching(/passed over/) });
});

withOpenssl("Microsoft's formats", () => {
  test.each(['PVK -pvk-none', 'MSBLOB', 'MSBLOB -pubout'])('%s is not passed over', (form) => {
    const { bytes } = openssl(`rsa -inform DER -outform ${form}`, { input: unarmour(pem('rsa-2048')) });
    expect(check(bytes).stdout).toMatch(/^\w+ +other /m);
  });
});

(spawn('script', ['-V']).stdout.includes('util-linux') ? test : test.skip)(
  'on a terminal, check shows its progress and clears it before the verdicts',
  () => {
    const cwd = folderWith({ a: pem('ec-P-256'), b: pem('rsa-2048') });
    const { stdout } = spawn('script', ['-qec', `'${process.execPath}' '${BIN}' check .`, '/dev/null'], {
      cwd,
    });
    const lines = stdout.split('\r\u001b[K');
    expect(lines).toContain('Checking each key… 50%');
    expect(lines.at(-1)).toMatch(/^valid +a .*\r\nvalid +b .*\r\n$/);
  },
);
