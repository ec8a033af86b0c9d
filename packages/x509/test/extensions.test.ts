import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { der } from '@keyslot/core';
import { createCertificate, createCrl, createRequest, readCertificate, readCrl } from '@keyslot/x509';
import {
  cli,
  coded,
  folderWith,
  instance,
  key,
  keys,
  openssl,
  pem,
  spawn,
  withOpenssl,
  withOpensslText,
} from '#support';
import { opensslFields, ourFields } from './openssl-fields.js';

const signer = key('ed25519');
const uri = (value) => ({ type: 'uri', value });
const FIELDS = {
  pathLength: 2,
  keyUsage: ['digitalSignature', 'keyCertSign', 'cRLSign'],
  extendedKeyUsage: ['serverAuth', '1.2.3.4'],
  subjectKeyId: '00ab',
  authorityKeyId: '00ab',
  nameConstraints: {
    permitted: [
      { type: 'dns', value: '.example.com' },
      { type: 'ip', value: '10.1.0.0/20' },
      { type: 'ip', value: '2001:db8::/32' },
    ],
    excluded: [
      { type: 'email', value: 'example.org' },
      uri('.example.org'),
      { type: 'directory', value: 'OU=b,O=a' },
    ],
  },
  policies: [
    { oid: '2.23.140.1.2.1' },
    { oid: '1.2.3', cps: ['https://example.com/cps'], notices: ['Grüße'] },
  ],
  crlDistributionPoints: [
    { names: [uri('http://example.com/a.crl')] },
    {
      relativeName: 'CN=part',
      reasons: ['keyCompromise', 'aACompromise'],
      issuer: [{ type: 'directory', value: 'CN=Other' }],
    },
  ],
  authorityInfoAccess: [
    { method: 'ocsp', location: uri('http://ocsp.example.com') },
    { method: 'caIssuers', location: uri('http://example.com/ca.cer') },
  ],
};
const fieldsOf = (item) => Object.fromEntries(Object.keys(FIELDS).map((name) => [name, item[name]]));
const FULL = { key: signer, subject: 'CN=CA', ca: true, ...FIELDS };

test('creation takes what reading gives, and an absent field is undefined', async () => {
  const warnings = [];
  const own = instance({ onWarning: (warning) => warnings.push(warning) });
  for (const create of [createCertificate, createRequest])
    expect(fieldsOf(await create(own, FULL))).toStrictEqual(FIELDS);
  expect(warnings).toEqual([]);
  expect(fieldsOf(await createRequest(keys, { key: signer, subject: 'CN=a' }))).toEqual({});
});

test.each([
  [{ nameConstraints: { permitted: ['10.0.0.1/8'] } }, /not a network/],
  [{ nameConstraints: { permitted: ['*.example.com'] } }, /not a domain/],
  [{ nameConstraints: { permitted: [''] } }, /not a domain/],
  [{ nameConstraints: { permitted: [] } }, /at least one/],
  [{ nameConstraints: { permited: ['a.b'] } }, /permitted/],
  [{ nameConstraints: { permitted: ['a.b'] }, ca: false }, /no CA/],
  [{ policies: ['1.2.3', '1.2.3'] }, /only once/],
  [{ crlDistributionPoints: ['example.com/a.crl'] }, /absolute URI/],
  [{ authorityInfoAccess: [{ method: 'oscp', location: 'http://a.b' }] }, /ocsp/],
  [{ subjectKeyId: 'xyz' }, /hexadecimal/],
])('%j is refused', async (options, message) => {
  await expect(
    createCertificate(keys, { key: signer, subject: 'CN=a', ca: true, ...options }),
  ).rejects.toEqual(coded('INVALID_ARGUMENT', message));
});

test('revoked() gives the reason, and leaves out what removeFromCRL takes back', async () => {
  const issuer = await createCertificate(keys, FULL);
  const date = new Date('2026-01-01');
  const revoked = [
    { serialNumber: '01', date, reason: 'superseded' },
    { serialNumber: '02', date, reason: 'certificateHold' },
    { serialNumber: '03', date },
  ];
  const made = await createCrl(keys, {
    key: signer,
    issuer,
    number: 1,
    revoked,
    nextUpdate: new Date('2100-01-01'),
  });
  expect([...made.revoked()]).toStrictEqual(revoked);
  const delta = readCrl(
    keys,
    Buffer.from(
      Buffer.from(made.export({ format: 'der' }))
        .toString('hex')
        .replace('0a0106', '0a0108'),
      'hex',
    ),
  );
  expect([delta.revokedCount, ...delta.revoked()]).toStrictEqual([2, revoked[0], revoked[2]]);
});

withOpensslText("beside openssl's text", () => {
  test("every field of Node's roots, and of a certificate of ours with them all", async () => {
    const made = await createCertificate(keys, FULL);
    for (const certificate of [made, ...rootCertificates.map((text) => readCertificate(keys, text))])
      expect(ourFields(certificate)).toEqual(opensslFields(certificate));
    expect(openssl('x509 -noout -text', { input: made.export() }).stdout).toMatch(
      /2001:DB8:0:0:0:0:0:0\/FFFF:FFFF:0:0[^]*DirName:O = a, OU = b[^]*Text: Grüße[^]*Relative Name:\s+CN = part\s+Reasons:\s+Key Compromise, AA Compromise/,
    );
  });

  test('names print alike, and read back', async () => {
    const arcs =
      /^\S+ = (?:.*, )?((?:2\.5\.4|0\.9\.2342\.19200300\.100\.1)\.\d+|1\.2\.840\.113549\.1\.9\.[128])$/gm;
    const oids = [...openssl('list -objects').stdout.matchAll(arcs)]
      .map(([, oid]) => oid)
      .filter((oid) => !oid.endsWith('100.1.44'));
    const made = await createCertificate(keys, {
      key: signer,
      subject: [...oids, '1.2.3.4'].map((oid) => `${oid}=ab`).join(','),
    });
    expect(made.subject).toBe(opensslFields(made).subject);
    expect(made.subject).toMatch(/telephoneNumber=ab.*1\.2\.3\.4=#0C026162$/);
    expect((await createRequest(keys, { key: signer, subject: made.subject })).subject).toBe(made.subject);

    const two = await createCertificate(keys, { key: signer, subject: 'CN=a,O=bbb' });
    const [part, split] = ['bbb', 'b'].map((value) =>
      Buffer.from(
        der.encode(
          der.element(0x31, [der.sequence(der.oid('2.5.4.10'), der.element(0x0c, [Buffer.from(value)]))]),
        ),
      ).toString('hex'),
    );
    const gapped = readCertificate(
      keys,
      Buffer.from(
        Buffer.from(two.export({ format: 'der' }))
          .toString('hex')
          .replaceAll(part, `${split}3100`),
        'hex',
      ),
    );
    expect([gapped.subject, opensslFields(gapped).subject]).toEqual(['CN=a,O=b', 'CN=a,O=b']);
  });
});

withOpenssl('the command, beside openssl', () => {
  const cwd = folderWith({ 'ca.key': pem('ec-P-256'), 'leaf.key': pem('ed25519') });
  const ours = (command) => cli(command, { cwd });
  const CA = '--key ca.key --issuer ca.crt';
  const verdict = (name, flags = '') => {
    const { stdout, stderr } = spawn('openssl', `verify -CAfile ca.crt${flags} ${name}.crt`.split(' '), {
      cwd,
    });
    return stdout + stderr;
  };
  beforeAll(() => {
    ours(
      'certify --key ca.key --subject CN=CA --ca --path-length 0 --permit example.com,10.0.0.0/8 --exclude bad.example.com -o ca.crt',
    );
    for (const name of ['a', 'b', 'bad'])
      ours(
        `certify ${CA} --public-key leaf.key --subject CN=${name} --san ${name}.example.com,10.1.1.1 --days 20 --policy 1.2.3=https://example.com/cps --crl-url http://example.com/1.crl --ocsp-url http://example.com/ocsp --issuer-url http://example.com/ca.cer --extension 1.2.3.4=DER:05:00 -o ${name}.crt`,
      );
    ours(
      `certify ${CA} --public-key leaf.key --subject CN=old --not-before 2020-01-01 --not-after 2021-01-01 -o old.crt`,
    );
  });

  test('openssl obeys the constraints, and inspect shows the rest', () => {
    expect([verdict('a'), verdict('bad')]).toEqual([
      'a.crt: OK\n',
      expect.stringMatching(/excluded subtree/),
    ]);
    expect(openssl('x509 -in a.crt -noout -text', { cwd }).stdout).toMatch(
      /CPS: https[^]*URI:http:..example.com.1.crl[^]*OCSP - [^]*CA Issuers - [^]*1\.2\.3\.4:/,
    );
    const { fingerprint } = opensslFields(readCertificate(keys, readFileSync(join(cwd, 'a.crt'))));
    expect(ours('inspect ca.crt a.crt old.crt').stdout).toMatch(
      new RegExp(
        `Path length +0[^]*Permitted +DNS:example.com, IP:10.0.0.0/8[^]*Names +DNS:a.example.com, IP:10.1.1.1[^]*19 days left[^]*OCSP +http[^]*Fingerprint +${fingerprint}[^]*expired`,
      ),
    );
    expect(JSON.parse(ours('inspect --json a.crt').stdout)).toMatchObject([
      { certificateFingerprint: fingerprint, expired: false, daysLeft: 19, policies: [{ oid: '1.2.3' }] },
    ]);
  });

  test('expiry', () => {
    ours(`crl ${CA} --days 5 -o soon.crl`);
    expect([4, 5].map((days) => ours(`check --expires-within ${days} soon.crl`).status)).toEqual([0, 1]);
    expect(
      [
        'old.crt',
        '--expires-within 0 old.crt',
        '--expires-within 19 a.crt ca.key',
        '--expires-within 20 a.crt',
      ].map((rest) => ours(`check ${rest}`).status),
    ).toEqual([0, 1, 0, 1]);
    expect(ours('verify old.crt --issuer ca.crt')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^good .*expired on 2021-01-01/),
    });
  });

  test('openssl honours a CRL, what is added to it, and a hold that is lifted', () => {
    const revokedBy = (crl) =>
      ['a', 'b'].filter((name) => !verdict(name, ` -crl_check -CRLfile ${crl}`).endsWith('OK\n'));
    ours(`crl ${CA} -o 1.crl`);
    ours(`crl ${CA} --from 1.crl --revoke a.crt --reason keyCompromise -o 2.crl`);
    ours(`crl ${CA} --from 2.crl --revoke b.crt --reason certificateHold -o 3.crl`);
    ours(`crl ${CA} --from 3.crl --revoke b.crt --reason removeFromCRL -o 4.crl`);
    expect(['1.crl', '2.crl', '3.crl', '4.crl'].map(revokedBy)).toEqual([[], ['a'], ['a', 'b'], ['a']]);
    expect(verdict('a', ' -crl_check -CRLfile 4.crl')).toMatch(/certificate revoked/);
    expect(openssl('crl -in 3.crl -noout -text', { cwd }).stdout).toMatch(
      /Number: \s+3[^]*Key Compromise[^]*Certificate Hold/,
    );

    ours('certify --key leaf.key --subject CN=CA --ca -o twin.crt');
    ours('crl --key leaf.key --issuer twin.crt -o twin.crl');
    for (const [rest, message] of [
      ['--from twin.crl', /not signed by this key/],
      ['--revoke twin.crt', /another CA/],
      ['--from 4.crl --number 4', /higher than the last/],
      ['--from 4.crl --revoke a.crt --reason removeFromCRL', /revoked for good/],
      ['--serial 01 --reason stolen', /keyCompromise/],
    ])
      expect(ours(`crl ${CA} ${rest}`)).toMatchObject({
        stdout: '',
        stderr: expect.stringMatching(message),
      });
  });

  test("--json has a refused key's details, and an SSH key's options", () => {
    writeFileSync(join(cwd, 'strict.json'), '{ "policy": { "minSecurityBits": 192 } }');
    writeFileSync(join(cwd, 'hosts'), `@revoked * ${signer.publicKey().export({ format: 'openssh' })}`);
    const facts = {
      algorithm: 'ED25519',
      securityBits: 128,
      fingerprint: signer.fingerprint(),
      error: { code: 'POLICY' },
    };
    expect(JSON.parse(ours('check --config strict.json --json leaf.key a.crt hosts').stdout)).toMatchObject([
      facts,
      facts,
      { ...facts, sshOptions: '@revoked *', sshRevoked: true },
    ]);
    expect(ours('inspect hosts').stdout).toMatch(
      /SSH fingerprint +SHA256:.*\n +SSH options +@revoked \*\n +Revoked +yes/,
    );
  });
});
