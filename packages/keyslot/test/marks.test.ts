import { createCertificate } from '@keyslot/x509';
import { cli, fixture, folderWith, key, keys, openssl, unarmour, withOpenssl } from '#support';

const CA = String(fixture('signed/ca.crt'));
const run = (line, files) => cli(line, { cwd: folderWith(files) });

test('check and inspect show that a key is revoked, and convert obeys it', () => {
  const files = { hosts: `@revoked * ${fixture('ssh/ed25519-256.pub')}` };
  expect(run('check hosts', files)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/marked as revoked/),
  });
  expect(JSON.parse(run('inspect --json hosts', files).stdout)).toMatchObject([
    { marks: [{ name: 'revoked' }] },
  ]);
  expect(run('convert hosts --to spki', files)).toMatchObject({ status: 2, stdout: '' });
  expect(run('convert hosts --to spki --allow-loss', files)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/revoked/),
  });
});

withOpenssl('--to certificates', () => {
  const marked = (flags) => openssl(`x509 -trustout ${flags}`, { input: CA }).stdout;

  test.each(['-addreject serverAuth -setalias old', '-addtrust serverAuth'])('keeps %s', (flags) => {
    const files = { plain: CA, marked: marked(flags) };
    for (const order of ['marked', 'plain marked', 'marked plain'])
      expect(run(`convert ${order} --to certificates`, files)).toMatchObject({
        stdout: files.marked,
        stderr: '',
      });
    expect(run('convert marked --to certificates --allow-loss', files)).toMatchObject({
      stdout: CA,
      stderr: expect.stringMatching(/loses/),
    });
    expect(run('convert marked plain --to certificates --der', files).status).toBe(
      flags.includes('reject') ? 2 : 0,
    );
  });

  test('writes a truststore as plain certificates, with one warning', () => {
    const { stdout, stderr } = cli('convert java/trust.jks --to certificates');
    expect(stdout).toMatch(/^-----BEGIN CERTIFICATE/);
    expect(stderr.match(/marked as trusted/g)).toHaveLength(1);
  });
});

describe("a JWK's x5c", () => {
  const own = key('ec-P-256');
  const members = {};
  const jwk = (names) =>
    JSON.stringify({
      ...own.publicKey().export({ format: 'jwk' }),
      x5c: names.map((name) => members[name] ?? name),
    });

  beforeAll(async () => {
    const made = async (signer, year) => {
      const [notBefore, notAfter] = [new Date('2000-01-01'), new Date(`${year}-01-01`)];
      const certificate = await createCertificate(keys, {
        key: signer,
        subject: 'CN=Test',
        notBefore,
        notAfter,
      });
      return unarmour(certificate.export()).toString('base64');
    };
    for (const [name, signer] of Object.entries({ own, other: key('ed25519') })) {
      members[name] = await made(signer, 2999);
      members[`${name} expired`] = await made(signer, 2001);
    }
    members.key = unarmour(own.publicKey().export()).toString('base64');
  });

  test.each([
    [['own', 'other'], 0, 0],
    [['own expired'], 0, 1],
    [['own', 'other expired'], 0, 1],
    [['other', 'own'], 1, 1],
    [['own', 'AAAA', 'other expired'], 2, 1],
    [['key'], 2, 2],
    [[7], 2, 2],
  ])('%j makes check exit %i, and %i with --expires-within', (names, plain, expiring) => {
    const files = { jwk: jwk(names) };
    expect([run('check jwk', files).status, run('check --expires-within 1 jwk', files).status]).toEqual([
      plain,
      expiring,
    ]);
    expect(keys.read(files.jwk).map((entry) => entry.key.equals(own))).toEqual([true]);
  });

  test('is shown', () => {
    expect(run('inspect jwk', { jwk: jwk(['own', 'other expired']) }).stdout).toMatch(
      /Certificate 1 +CN=Test.*2999.*\n +Certificate 2 +CN=Test.*2001.*expired/,
    );
  });
});
