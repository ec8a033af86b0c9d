import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { connect, createServer } from 'node:tls';
import fc from 'fast-check';
import { der } from '@keyslot/core';
import {
  createCertificate,
  createCrl,
  createRequest,
  readCertificate,
  readCrl,
  readRequest,
} from '@keyslot/x509';
import {
  coded,
  fixture,
  folderWith,
  hasOpensslText,
  instance,
  key,
  keys,
  openssl,
  opensslOnRequest,
  pem,
  ROOT,
  SEED,
  spawn,
  withOpenssl,
} from '#support';

const signer = key('ed25519');
const requestFor = (subject, more) => createRequest(keys, { key: signer, subject, ...more });

describe('names', () => {
  test.each([
    ['CN=a\\,b,O=c\\+d', 'CN=a\\,b,O=c\\+d'],
    ['cn = a=b , o = "x, \\"y\\""', 'CN=a=b,O=x\\, \\"y\\"'],
    ['/C=DE/O=a\\/b, c/CN=d', 'CN=d,O=a/b\\, c,C=DE'],
    ['CN=\\C3\\A9\\ ,E=a@b.c', 'CN=é\\ ,emailAddress=a@b.c'],
    ['1.2.3.4=#020105', '1.2.3.4=#020105'],
    ['CN=b+UID=a', 'UID=a+CN=b'],
    [{ CN: '#日本, "x" + y=z\n', OU: ['a', 'b'] }, 'CN=\\#日本\\, \\"x\\" \\+ y=z\\0A,OU=a,OU=b'],
  ])('%j is written as %s', async (subject, expected) => {
    expect((await requestFor(subject)).subject).toBe(expected);
  });

  test('any text stays one value when written, printed and parsed again', async () => {
    const value = fc.string({
      unit: fc.oneof(
        fc.constantFrom(...',+="\\#<>; /\n'),
        fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }).filter((unit) => unit !== '\0'),
      ),
      minLength: 1,
    });
    await fc.assert(
      fc.asyncProperty(value, async (text) => {
        const printed = (await requestFor({ CN: text, O: 'x' })).subject;
        expect((await requestFor(printed)).subjectAttributes).toEqual([
          { type: 'CN', value: text },
          { type: 'O', value: 'x' },
        ]);
      }),
      { seed: SEED, numRuns: 200 },
    );
  });

  test.each([
    'example.com',
    'O=Acme, Inc.',
    'CN=',
    'C=Germany',
    'C=1?',
    'CN=a\\00b',
    'CN=#0c03610062',
    `CN=${'a'.repeat(65)}`,
    'XX=1',
    'CN=\\ff',
    'emailAddress=é@b.c',
    'CN=a,',
    '',
  ])('%j is refused', async (subject) => {
    await expect(requestFor(subject)).rejects.toEqual(coded('INVALID_ARGUMENT'));
  });

  test.each([
    'a b',
    '10.0.0.256',
    'IP:1.2.3.400',
    'a,DNS:b',
    'email:é@b.c',
    '',
    'URI:foo',
    'URI:a:',
    '*.*.a.example',
    'a*.example',
    '*',
    '-a.example',
    `${'a'.repeat(64)}.example`,
    'https://[::1',
    'https://[1.2.3.4]/',
    'https:///a',
    'https://a/%zz',
    'https://a b/',
    'otherName:1.2.3;UTF8:a@b.example',
    'a@',
    'a@b@c.example',
    'email:a.example',
    'a\0.example',
    null,
  ])('the alternative name %j is refused', async (name) => {
    await expect(requestFor('CN=x', { altNames: [name] })).rejects.toEqual(coded('INVALID_ARGUMENT'));
  });
});

test('node:crypto reads every field of a certificate as it was given', async () => {
  const made = await createCertificate(keys, {
    key: key('ec-P-224-compressed'),
    subject: { CN: 'é', C: 'FR' },
    altNames: [
      '*.example.com',
      'bücher.example',
      '10.0.0.1',
      '::1',
      'a@example.com',
      'URI:urn:x:y',
      { type: 'oid', value: '1.2.3' },
      { type: 'directory', value: 'CN=d' },
    ],
    extendedKeyUsage: ['serverAuth', '1.2.3.4'],
    ca: true,
    serialNumber: 'ff:01',
    notBefore: new Date('2049-12-31T23:59:59.900Z'),
    days: 1,
  });
  expect(new X509Certificate(made.export())).toMatchObject({
    subject: 'C=FR\nCN=é',
    subjectAltName:
      'DNS:*.example.com, DNS:xn--bcher-kva.example, IP Address:10.0.0.1, IP Address:0:0:0:0:0:0:0:1, email:a@example.com, URI:urn:x:y, Registered ID:1.2.3, DirName:CN=d',
    keyUsage: ['1.3.6.1.5.5.7.3.1', '1.2.3.4'],
    ca: true,
    serialNumber: 'FF01',
    validFrom: 'Dec 31 23:59:59 2049 GMT',
    validTo: 'Jan  1 23:59:59 2050 GMT',
  });
  expect(made.altNames.at(-1)).toEqual({ type: 'directory', value: 'CN=d' });
});

describe('issuing', () => {
  const issuer = readCertificate(keys, fixture('signed/ca.crt'));
  const issue = async (options) => createCertificate(keys, { key: key('ec-P-256'), issuer, ...options });

  test('a request gets its names, a fresh serial, and none of the powers that it asks for', async () => {
    const request = await requestFor('CN=x', { ca: true, altNames: ['x.example'] });
    const [a, b] = [await issue({ request }), await issue({ request, altNames: ['y.example'] })];
    expect([request.ca, a.ca, a.subject, a.issuer, a.altNames[0].value, b.altNames[0].value]).toEqual([
      true,
      false,
      'CN=x',
      'CN=Test CA',
      'x.example',
      'y.example',
    ]);
    expect(a.serialNumber).toMatch(/^[4-7][\dA-F]{39}$/);
    expect(a.serialNumber).not.toBe(b.serialNumber);
  });

  test('a request that shows one name and hides another is refused', async () => {
    const names = (host) =>
      der.sequence(
        der.oid('2.5.29.17'),
        der.octetString(der.sequence(der.element(0x82, [Buffer.from(host)]))),
      );
    const attribute = der.sequence(
      der.oid('1.2.840.113549.1.9.14'),
      der.element(0x31, [der.sequence(names('mine.example'), names('bank.example'))]),
    );
    const body = der.encode(
      der.sequence(
        der.integer(0),
        der.sequence(),
        signer.export({ type: 'spki', format: 'der' }),
        der.explicit(0, attribute),
      ),
    );
    const request = readRequest(
      keys,
      der.encode(der.sequence(body, der.algorithm('1.3.101.112'), der.bitString(await signer.sign(body)))),
    );
    await expect(issue({ request })).rejects.toEqual(coded('MALFORMED', /twice/));
    expect(() => request.altNames).toThrow(/twice/);
  });

  test('a key whose halves disagree signs nothing', async () => {
    const forged = key('ec-P-256').export({ type: 'sec1', format: 'der' });
    forged[20] ^= 1;
    await expect(issue({ key: keys.readKey(forged), publicKey: signer, subject: 'CN=x' })).rejects.toEqual(
      coded('INVALID_KEY'),
    );
  });

  test("a forged request, a key that is not the issuer's, and senseless options are refused", async () => {
    const request = await requestFor('CN=x');
    await expect(issue({ request: await request.sign(await keys.generateKey('ED25519')) })).rejects.toEqual(
      coded('BAD_SIGNATURE'),
    );
    await expect(issue({ request, key: signer })).rejects.toEqual(coded('INVALID_KEY'));
    for (const options of [
      { days: 0 },
      { ca: 'false' },
      { notBefore: null },
      { serialNumber: 1 },
      { request: 'text' },
      { serialNumber: '00' },
      { pathLength: 1 },
      { keyUsage: ['all'] },
      { issuer: undefined },
      { altName: [] },
      { notAfter: new Date('x') },
    ]) {
      await expect(issue({ request, ...options })).rejects.toEqual(coded('INVALID_ARGUMENT'));
    }
    await expect(request.verify(undefined)).rejects.toEqual(coded('INVALID_ARGUMENT'));
  });
});

test.each([
  ['RSA', { bits: 2048 }],
  ['EC', {}],
  ['ED25519', {}],
])('a TLS handshake on loopback finishes with our %s key and certificate', async (algorithm, options) => {
  const [caKey, serverKey] = [await keys.generateKey('EC'), await keys.generateKey(algorithm, options)];
  const issuer = await createCertificate(keys, { key: caKey, subject: 'CN=Loopback CA', ca: true });
  const request = await createRequest(keys, { key: serverKey, altNames: ['127.0.0.1'] });
  const certificate = await createCertificate(keys, {
    key: caKey,
    issuer,
    request,
    extendedKeyUsage: ['serverAuth'],
  });
  const server = createServer({ key: serverKey.export(), cert: certificate.export() }, (socket) =>
    socket.end('hello'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const client = connect({ host: '127.0.0.1', port: server.address().port, ca: issuer.export() });
    expect([String((await once(client, 'data'))[0]), client.authorized]).toEqual(['hello', true]);
    client.destroy();
  } finally {
    server.close();
  }
});

test('the engine example makes a valid request from a public key alone', async () => {
  const request = readRequest(keys, spawn(process.execPath, [join(ROOT, 'examples/kms-key.js')]).stdout);
  await expect(request.verify(request.publicKey)).resolves.toBeUndefined();
});

withOpenssl('beside openssl', () => {
  const lenient = instance({ policy: { denyDigests: [] } });
  const curves = [
    'P-192',
    'P-224',
    'P-256',
    'P-384',
    'P-521',
    'secp256k1',
    'brainpoolP256r1',
    'brainpoolP384r1',
    'brainpoolP512r1',
    'P-256-explicit',
  ];

  test.each([
    ...['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha3-256', 'sha3-512'].map((digest) => [
      'rsa-2048',
      { digest },
    ]),
    ['rsa-3-primes', {}],
    ['rsa-2048', { padding: 'pss' }],
    ['rsa-2048', { digest: 'sha384', mgf1Digest: 'sha1', saltLength: 0 }],
    ['rsa-2048', { digest: 'sha512-256', mgf1Digest: 'sha224', saltLength: 200 }],
    ['rsa-pss', {}],
    ['rsa-pss-sha256', {}],
    ['rsa-pss-mixed', {}],
    ...curves.map((curve) => [`ec-${curve}`, {}]),
    ['ec-P-256', { digest: 'sha1' }],
    ['dsa-1024', { digest: 'sha1' }],
    ['dsa-2048', {}],
    ['ed25519', {}],
    ['ed448', {}],
  ])('it accepts what %s signs with %j, and prints the signature as we do', async (name, signature) => {
    const key = lenient.readKey(pem(name));
    const issuer = await createCertificate(lenient, { key, signature, subject: 'CN=CA', ca: true });
    const request = await createRequest(lenient, {
      key,
      signature,
      subject: 'CN=leaf',
      altNames: ['leaf.example'],
    });
    const leaf = await createCertificate(lenient, {
      key,
      signature,
      issuer,
      publicKey: signer,
      subject: 'CN=leaf',
      keyUsage: ['digitalSignature'],
    });
    const crl = await createCrl(lenient, {
      key,
      signature,
      issuer,
      number: 1,
      nextUpdate: new Date('2099-01-01'),
      revoked: [{ serialNumber: '01', date: new Date(0) }],
    });
    const cwd = folderWith({
      ca: issuer.export(),
      csr: request.export(),
      leaf: leaf.export(),
      crl: crl.export(),
    });
    expect(opensslOnRequest('-in csr', { cwd })).toMatch(/verify OK/);
    expect(
      openssl('verify -x509_strict -check_ss_sig -auth_level 0 -crl_check -CRLfile crl -CAfile ca leaf', {
        cwd,
      }).stdout,
    ).toBe('leaf: OK\n');
    expect(openssl('crl -verify -noout -CAfile ca -in crl', { cwd }).stderr).toMatch(/verify OK/);
    if (hasOpensslText)
      expect(openssl('x509 -text -noout -in leaf', { cwd }).stdout.endsWith(leaf.printSignature())).toBe(
        true,
      );
  });

  test('it accepts items that we signed again with another algorithm', async () => {
    const read = (reader, name) => reader(keys, fixture(`signed/${name}`));
    const issuer = await createCertificate(keys, { key: key('rsa-pss'), subject: 'CN=Test CA', ca: true });
    const crl = await read(readCrl, 'ca.crl').sign(key('rsa-pss'));
    const certificate = await read(readCertificate, 'rsa-2048.sha1.crt').sign(key('rsa-2048'), {
      padding: 'pss',
    });
    const cwd = folderWith({
      ca: issuer.export(),
      crl: crl.export(),
      self: certificate.export({ format: 'pem' }),
    });
    expect(openssl('crl -verify -noout -CAfile ca -in crl', { cwd }).stderr).toMatch(/verify OK/);
    expect(openssl('verify -no_check_time -check_ss_sig -CAfile self self', { cwd }).stdout).toBe(
      'self: OK\n',
    );
  });

  test('it reads our names and extensions as they were given', async () => {
    const extensions = [{ oid: '1.2.3.4', critical: true, value: der.encode(der.NULL) }];
    const subject = 'CN=a\\,b\\+c=\\"é\\",UID=a+OU=b';
    const made = await createCertificate(keys, {
      key: signer,
      subject,
      ca: true,
      pathLength: 0,
      keyUsage: ['digitalSignature', 'keyCertSign', 'decipherOnly'],
      extensions,
    });
    const text = openssl('x509 -text -noout -nameopt RFC2253,-esc_msb', { input: made.export() }).stdout;
    for (const expected of [
      `Subject: ${subject}\n`,
      'CA:TRUE, pathlen:0',
      'Digital Signature, Certificate Sign, Decipher Only\n',
      '1.2.3.4: critical',
    ])
      expect(text).toContain(expected);
    const theirs = openssl([
      'req',
      '-new',
      '-x509',
      '-key',
      join(ROOT, 'test/fixtures/keys/ed25519.pem'),
      '-subj',
      '/CN=x',
      '-text',
    ]).stdout;
    expect(text).toContain(/Subject Key Identifier: \n +(\S+)/.exec(theirs)[1]);
  });
});
