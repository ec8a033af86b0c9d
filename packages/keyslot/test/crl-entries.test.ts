import { BIN, cli, folderWith, openssl, spawn, withOpenssl } from '#support';
import { authority, crl, day } from '../../../test/support/pki.js';

const ca = authority('CA');
const revoked = Array.from({ length: 5000 }, (_, i) => ({
  serial: 0x1000 + i,
  reason: i % 2,
  date: day(-i),
}));
const long = crl(ca, { revoked });
const damaged = Buffer.from(long.der);
const cwd = folderWith({
  long: long.pem,
  empty: crl(ca).pem,
  ca: ca.pem,
  damaged: damaged.fill('x', damaged.indexOf('291230'), damaged.indexOf('291230') + 2),
});

test.each(['--revoked', '--text'])('--json %s lists the entries', (flag) => {
  const records = JSON.parse(cli(`inspect long ca empty --json ${flag}`, { cwd }).stdout);
  expect(records.map((record) => record.revoked?.length)).toEqual([5000, undefined, 0]);
  expect(records[0].revoked[1]).toEqual({
    serialNumber: '1001',
    date: day(-1).toISOString(),
    reason: 'keyCompromise',
  });
});

test('without either, JSON has only the count', () => {
  const { stdout } = cli('inspect long ca --json', { cwd });
  expect(stdout).toBe(`${JSON.stringify(JSON.parse(stdout), undefined, 2)}\n`);
  expect(JSON.parse(stdout)[0]).toEqual(expect.not.objectContaining({ revoked: expect.anything() }));
});

test('a damaged entry ends the list with an error', () => {
  const { status, stdout } = cli('inspect damaged --json --revoked', { cwd });
  expect([status, JSON.parse(stdout)]).toMatchObject([2, [{ error: { code: 'MALFORMED' } }]]);
  expect(cli('inspect damaged --text', { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/date/),
  });
});

test('a reader may stop early', () => {
  expect(
    spawn('sh', ['-c', `"${process.execPath}" "${BIN}" inspect long --json --revoked | head -1`], { cwd }),
  ).toMatchObject({ stdout: '[\n', stderr: '' });
});

withOpenssl('--text', () => {
  test('lists what OpenSSL does', () => {
    const theirs = [
      ...openssl('crl -in long -noout -text', { cwd }).stdout.matchAll(/Serial Number: (\w+)\n.*Date: (.*)/g),
    ];
    const ours = [...cli('inspect long --text', { cwd }).stdout.matchAll(/^ {4}(\w+) {2}(\S+Z)/gm)];
    const pairs = (matches) => matches.map(([, serial, date]) => [serial, Date.parse(date)]);
    expect([ours.length, pairs(ours)]).toEqual([5000, pairs(theirs)]);
  });
});
