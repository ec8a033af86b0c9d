import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { der } from '@keyslot/core';
import { createCertificate, createRequest, readCertificate } from 'keyslot';
import { cli, coded, folderWith, hex, instance, key, keys, openssl, pem, withOpenssl } from '#support';

const [caKey, own] = [key('ec-P-384'), key('ec-P-256')];
const issuer = await createCertificate(keys, { key: caKey, subject: 'CN=Root', ca: true, days: 400 });
const issued = (options, host = keys) => createCertificate(host, { key: caKey, issuer, ...options });
const raw = (oid) => ({ oid, value: der.encode(der.NULL) });
const server = await issued({
  publicKey: own,
  subject: 'CN=a.test',
  altNames: ['a.test', '10.0.0.1'],
  keyUsage: ['digitalSignature'],
  extendedKeyUsage: ['serverAuth'],
  subjectKeyId: '01',
  policies: ['1.2.3'],
  crlDistributionPoints: ['http://a.test/1.crl'],
  authorityInfoAccess: ['ocsp', 'caIssuers'].map((method) => ({
    method,
    location: `http://a.test/${method}`,
  })),
  extensions: [raw('1.2.3.4')],
});
const sub = await issued({
  ...{ publicKey: own, subject: 'CN=Sub', ca: true, pathLength: 0, keyUsage: ['keyCertSign'] },
  nameConstraints: { permitted: ['a.test'], excluded: ['x.a.test'] },
});
const extensionsOf = ({ extensions }) =>
  Object.fromEntries(extensions.map(({ oid, critical, value }) => [oid, [critical, hex(value)]]));

async function withWarnings(options) {
  const warnings = [];
  const made = await issued(options, instance({ onWarning: ({ message }) => warnings.push(message) }));
  return { made, warnings };
}

test.each([[server], [sub]])(
  'a renewal keeps the key, the subject and every extension: case %#',
  async (renew) => {
    const { made, warnings } = await withWarnings({ renew });
    expect([made.subject, made.publicKey.fingerprint(), extensionsOf(made), warnings]).toEqual([
      renew.subject,
      own.fingerprint(),
      extensionsOf(renew),
      [],
    ]);
    expect(made.serialNumber).not.toBe(renew.serialNumber);
  },
);

test('an option replaces only what it names', async () => {
  expect(
    await issued({
      renew: server,
      altNames: ['b.test'],
      extendedKeyUsage: [],
      authorityInfoAccess: [{ method: 'ocsp', location: 'http://b.test' }],
    }),
  ).toMatchObject({
    altNames: [{ value: 'b.test' }],
    keyUsage: ['digitalSignature'],
    extendedKeyUsage: undefined,
    authorityInfoAccess: [{ method: 'caIssuers' }, { location: { value: 'http://b.test' } }],
  });
  expect(await issued({ renew: sub, ca: true, nameConstraints: { permitted: ['b.test'] } })).toMatchObject({
    pathLength: 0,
    keyUsage: ['keyCertSign'],
    nameConstraints: { permitted: [{ value: 'b.test' }], excluded: [{ value: 'x.a.test' }] },
  });
  const rekeyed = await issued({ renew: server, publicKey: key('ed25519') });
  expect([rekeyed.publicKey.algorithm, rekeyed.altNames.length, rekeyed.subjectKeyId.length]).toEqual([
    'ED25519',
    2,
    40,
  ]);
});

test('a self-signed certificate with no usages gains none', async () => {
  const renew = await createCertificate(keys, { key: own, subject: 'CN=a', ca: true, keyUsage: [] });
  expect(await createCertificate(keys, { key: own, renew })).toMatchObject({
    ca: true,
    keyUsage: undefined,
    issuer: 'CN=a',
  });
});

test("only this issuer's certificate is renewed, unless that is asked for", async () => {
  const forged = await createCertificate(keys, {
    key: own,
    subject: 'CN=Root',
    ca: true,
    crlDistributionPoints: ['http://b.test/'],
  });
  const namesake = await createCertificate(keys, { key: caKey, subject: 'CN=Other', ca: true });
  for (const options of [
    { renew: forged },
    { renew: server, issuer: namesake },
    { renew: server, issuer: undefined, key: own },
  ])
    await expect(issued(options)).rejects.toEqual(coded('BAD_SIGNATURE', /--any-issuer/));
  await expect(issued({ renew: forged, anyIssuer: true })).rejects.toEqual(
    coded('INVALID_ARGUMENT', /--no-ca/),
  );
  const { made, warnings } = await withWarnings({ renew: forged, anyIssuer: true, ca: true });
  expect([made.ca, made.crlDistributionPoints, warnings]).toEqual([
    true,
    undefined,
    [expect.stringMatching(/CRL distribution points/)],
  ]);
  await expect(issued({ publicKey: own, subject: 'CN=a', anyIssuer: true })).rejects.toEqual(
    coded('INVALID_ARGUMENT'),
  );
});

test("the old certificate's timestamps are left out, with a warning", async () => {
  const renew = await issued({
    publicKey: own,
    subject: 'CN=a',
    extensions: [raw('1.3.6.1.4.1.11129.2.4.2')],
  });
  const { made, warnings } = await withWarnings({ renew });
  expect([made.extensions.length, warnings]).toEqual([3, [expect.stringMatching(/Transparency/)]]);
});

test('what a request asked for and was not granted is a warning', async () => {
  const asked = {
    subject: 'CN=a',
    altNames: ['a.test', 'b.test'],
    ca: true,
    extendedKeyUsage: ['serverAuth'],
    policies: ['1.2.3'],
  };
  const request = await createRequest(keys, { key: own, ...asked });
  expect((await withWarnings({ request, ...asked })).warnings).toEqual([]);
  expect((await withWarnings({ request, subject: 'CN=b', altNames: ['a.test'] })).warnings).toEqual([
    'The request asked for more than it was granted: the subject "CN=a"; the names dns "b.test"; to be a CA; ' +
      'the key usage keyCertSign, cRLSign; the extended key usage serverAuth; the extension policies.',
  ]);
});

test('outliving the issuer by more than a day is a warning', async () => {
  const after = async (seconds) =>
    (await withWarnings({ renew: server, notAfter: new Date(+issuer.notAfter + seconds * 1000) })).warnings;
  expect([await after(86_400), await after(86_401)]).toEqual([
    [],
    [expect.stringMatching(/outlives its issuer/)],
  ]);
});

withOpenssl('the command', () => {
  const cwd = folderWith({
    key: pem('ec-P-384'),
    ca: issuer.export(),
    old: issuer.export() + server.export(),
  });

  test('renews the leaf of a file, as OpenSSL accepts it for the host', () => {
    expect(cli('certify --renew old --issuer ca --key key --days 30 --out new', { cwd }).status).toBe(0);
    expect(extensionsOf(readCertificate(keys, readFileSync(join(cwd, 'new'))))).toEqual(extensionsOf(server));
    expect(
      openssl('verify -CAfile ca -purpose sslserver -verify_hostname a.test new', { cwd }).stdout,
    ).toMatch(/OK/);
  });

  test('points from --public-key to --renew', () => {
    expect(cli('certify --public-key old --subject CN=a --issuer ca --key key', { cwd }).stderr).toMatch(
      /use --renew/,
    );
  });
});

test('constraints are replaced type by type', async () => {
  const permitted = ['a.test', '10.0.0.0/8', 'email:a.test'];
  const renew = await issued({
    publicKey: own,
    subject: 'CN=Sub',
    ca: true,
    nameConstraints: { permitted, excluded: permitted },
  });
  const sides = async (nameConstraints) =>
    Object.values((await issued({ renew, nameConstraints })).nameConstraints).map((names) =>
      names.map(({ value }) => value).join(),
    );
  expect(await sides({ permitted: ['b.test'], excluded: ['10.1.0.0/16'] })).toEqual([
    '10.0.0.0/8,a.test,b.test',
    'a.test,a.test,10.1.0.0/16',
  ]);
  expect(await sides({ permitted: [] })).toEqual(['a.test,10.0.0.0/8,a.test']);
});

test('a leaf that becomes a CA keeps its usages', async () => {
  expect((await issued({ renew: server, ca: true })).keyUsage).toEqual([
    'digitalSignature',
    'keyCertSign',
    'cRLSign',
  ]);
});

test("a new URL does not hide that the old issuer's others are lost", async () => {
  const renew = await createCertificate(keys, {
    key: own,
    subject: 'CN=a',
    authorityInfoAccess: server.authorityInfoAccess,
  });
  const authorityInfoAccess = [{ method: 'ocsp', location: 'http://b.test' }];
  expect((await withWarnings({ renew, anyIssuer: true, authorityInfoAccess })).warnings).toEqual([
    expect.stringMatching(/other URLs/),
  ]);
});

withOpenssl('a renewal', () => {
  const cwd = folderWith({
    'ca.crt': issuer.export(),
    'ca.key': pem('ec-P-384'),
    'a.crt': server.export(),
    'a.key': pem('ec-P-256'),
  });

  test.each(['', ' --public-key a.key'])('of a rejected certificate is refused%s', (flags) => {
    openssl('x509 -in a.crt -addreject serverAuth -trustout -out rejected.crt', { cwd });
    expect(cli(`certify --issuer ca.crt --key ca.key --renew rejected.crt${flags}`, { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--allow-loss/),
    });
  });

  test("of openssl's self-signed server certificate is no CA with --no-ca", () => {
    openssl('req -x509 -key a.key -subj /CN=dev -out dev.crt', { cwd });
    const { stdout } = cli('certify --issuer ca.crt --key ca.key --renew dev.crt --any-issuer --no-ca', {
      cwd,
    });
    expect(readCertificate(keys, stdout)).toMatchObject({ subject: 'CN=dev', ca: false });
  });

  test('of a CA with a path length and no usages says which it gains', () => {
    openssl(
      'req -x509 -key a.key -subj /CN=s -addext basicConstraints=critical,CA:TRUE,pathlen:0 -out s.crt',
      { cwd },
    );
    expect(cli('certify --key a.key --renew s.crt', { cwd }).stderr).toMatch(/digitalSignature, keyCertSign/);
  });

  test('of a root with no extensions asks whether it is a CA', () => {
    openssl('req -new -key a.key -subj /CN=Old -out old.csr', { cwd });
    openssl('x509 -req -in old.csr -signkey a.key -out old.crt', { cwd });
    const said = (flags) => cli(`certify --key a.key --renew old.crt${flags}`, { cwd }).stderr;
    expect([said(''), said(' --ca')]).toEqual([expect.stringMatching(/--ca/), '']);
  });
});

test('new usages stay critical', async () => {
  const usages = { oid: '2.5.29.37', critical: true, value: der.encode(der.sequence(der.oid('1.2.3'))) };
  const renew = await issued({ publicKey: own, subject: 'CN=a', extensions: [usages] });
  expect(extensionsOf(await issued({ renew, extendedKeyUsage: ['timeStamping'] }))[usages.oid]).toEqual([
    true,
    '300a06082b06010505070308',
  ]);
});

test('critical names stay critical', async () => {
  const [names] = server.extensions.filter(({ oid }) => oid === '2.5.29.17');
  const renew = await issued({ publicKey: own, subject: 'CN=a', extensions: [{ ...names, critical: true }] });
  expect(extensionsOf(await issued({ renew }))).toEqual(extensionsOf(renew));
});

test.each(['keyUsage', 'subject'])('a %s of null removes nothing', async (name) => {
  await expect(issued({ renew: server, [name]: null })).rejects.toEqual(coded('INVALID_ARGUMENT', /is null/));
});

test("a CA's certificate is not renewed in place of a missing one", () => {
  const cwd = folderWith({
    'ca.pem': pem('ec-P-384') + issuer.export(),
    lacking: pem('ec-P-256') + issuer.export(),
    public: own.publicKey().export() + issuer.export(),
    whole: pem('ec-P-256') + server.export() + issuer.export(),
  });
  const statusOf = (file) => cli(`certify --issuer ca.pem --key ca.pem --renew ${file}`, { cwd }).status;
  expect(['lacking', 'public', 'whole'].map(statusOf)).toEqual([2, 2, 0]);
});

test('a request to be no CA is not overruled in silence', async () => {
  const request = await createRequest(keys, { key: own, subject: 'CN=Sub', ca: false });
  expect((await withWarnings({ renew: sub, request })).warnings).toEqual([
    expect.stringMatching(/to be no CA/),
  ]);
});

test('an exclusion that a new one replaces is a warning', async () => {
  const warningsFor = async (...excluded) =>
    (await withWarnings({ renew: sub, nameConstraints: { excluded } })).warnings;
  expect(await warningsFor('y.a.test')).toEqual([
    expect.stringMatching(/replace the old ones for dns "x.a.test"/),
  ]);
  expect(await warningsFor('y.a.test', 'x.a.test')).toEqual([]);
});

test('crl warns when it replaces a list without keeping its entries', () => {
  const cwd = folderWith({ key: pem('ec-P-384'), ca: issuer.export() });
  const warning = (words) => cli(`crl --key key --issuer ca --force ${words}`, { cwd }).stderr;
  expect([warning('--out a'), warning('--out b'), warning('--from a --out b')]).toEqual(['', '', '']);
  expect(warning('--out b')).toMatch(/without --from, the new CRL keeps no revocation/);
});
