import { sign, X509Certificate } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { createKeyslot, der } from '@keyslot/core';
import edwards from '@keyslot/algo-edwards';
import { itemOf, readCertificate, readCrl, readRequest } from '@keyslot/x509';
import {
  armour,
  cli,
  coded,
  failure,
  fieldsOf,
  fixture,
  folderWith,
  instance,
  key,
  keys,
  pem,
  SIGNED_NAMES,
  spkiOf,
  unarmour,
} from '#support';

const text = (name) => String(fixture(`signed/${name}`));

/** A fixture with some fields of its body replaced, signed again. */
function rebuilt(name, changes, digest = 'sha256') {
  const [body, algorithm] = fieldsOf(unarmour(text(`${name}.crt`)));
  const changed = der.encode(der.sequence(...Object.assign(fieldsOf(body), changes)));
  return armour(
    'CERTIFICATE',
    der.sequence(
      changed,
      changes[2] ?? algorithm,
      der.bitString(sign(digest, changed, pem(name.split('.')[0]))),
    ),
  );
}

test("every one of Node's roots verifies, and reads as node:crypto reads it", async () => {
  expect(rootCertificates.length).toBeGreaterThan(50);
  for (const root of rootCertificates) {
    const [ours, theirs] = [readCertificate(keys, root), new X509Certificate(root)];
    await ours.verify(ours.publicKey);
    expect({
      subject: ours.subject,
      from: ours.notBefore,
      to: ours.notAfter,
      serial: BigInt(`0x${ours.serialNumber}`),
      hash: ours.fingerprint(),
      key: ours.publicKey.export(),
    }).toEqual({
      subject: theirs.subject.split('\n').reverse().join(','),
      from: new Date(theirs.validFrom),
      to: new Date(theirs.validTo),
      serial: BigInt(`0x${theirs.serialNumber}`),
      hash: theirs.fingerprint256.replaceAll(':', '').toLowerCase(),
      key: theirs.publicKey.export({ type: 'spki', format: 'pem' }),
    });
  }
});

test.each(SIGNED_NAMES)("the signature of %s prints as OpenSSL's", (name) => {
  expect(readCertificate(keys, text(`${name}.crt`)).printSignature()).toBe(text(`${name}.txt`));
});

test.each([
  ['rsa-2048.md5', 'RSA', 'md5', 39, false],
  ['rsa-2048.sha1', 'RSA', 'sha1', 63, true],
  ['rsa-2048.sha224', 'RSA', 'sha224', 112, false],
  ['ec-P-384.sha384', 'EC', 'sha384', 192, true],
  ['dsa-2048.sha256', 'DSA', 'sha256', 128, true],
  ['rsa-2048.pss', 'RSA-PSS', 'sha256', 128, true],
  ['rsa-2048.pss-mixed', 'RSA-PSS', 'sha384', 192, false],
  ['rsa-2048.pss-no-salt', 'RSA-PSS', 'sha256', 128, false],
  ['rsa-2048.pss-sha1', 'RSA-PSS', 'sha1', 63, false],
  ['ed25519.pure', 'ED25519', undefined, 128, true],
  ['ed448.pure', 'ED448', undefined, 224, true],
])('signatureInfo of %s', (name, keyType, digest, securityBits, tls) => {
  expect(readCertificate(keys, text(`${name}.crt`)).signatureInfo).toMatchObject({
    keyType,
    digest,
    securityBits,
    tls,
    valid: true,
  });
});

test("OpenSSL's request, certificate and CRL give their fields, from PEM and DER", async () => {
  const ca = readCertificate(keys, text('ca.crt'));
  for (const form of [text, (name) => unarmour(text(name))]) {
    const [request, leaf, crl] = [
      readRequest(keys, form('leaf.csr')),
      readCertificate(keys, form('leaf.crt')),
      readCrl(keys, form('ca.crl')),
    ];
    for (const item of [request, leaf]) {
      expect(item.subject).toBe('CN=leaf.example,O=Müller\\, Söhne \\+ Co,C=DE');
      expect(item.subjectAttributes[1]).toEqual({ type: 'O', value: 'Müller, Söhne + Co' });
      expect(item.altNames.map(({ type, value }) => `${type} ${value}`)).toEqual([
        'dns leaf.example',
        'ip 192.0.2.1',
        'ip 2001:db8::1',
        'email a@example.com',
        'uri https://example.com/',
        'oid 1.2.3.4',
      ]);
      expect(item.publicKey.equals(key('ed25519'))).toBe(true);
    }
    expect([leaf.issuer, leaf.issuerAttributes, leaf.serialNumber, leaf.ca, ca.ca]).toEqual([
      'CN=Test CA',
      [{ type: 'CN', value: 'Test CA' }],
      '80F1',
      false,
      true,
    ]);
    expect([crl.issuer, crl.revokedCount, [...crl.revoked()]]).toEqual([
      'CN=Test CA',
      1,
      [{ serialNumber: '80F1', date: new Date('2026-01-02T03:04:05Z') }],
    ]);
    expect([crl.nextUpdate - crl.thisUpdate, crl.extensions]).toEqual([30 * 86_400_000, []]);
    await Promise.all([
      request.verify(request.publicKey),
      leaf.verify(ca.publicKey),
      crl.verify(ca.publicKey),
    ]);
  }
});

test("readKey gives a chain's first key, unless a private key stands beside it", () => {
  expect(keys.readKey(text('leaf.crt') + text('ca.crt')).algorithm).toBe('ED25519');
  expect(keys.readKey(text('leaf.csr')).type).toBe('public');
  expect(keys.readKey(text('ca.crt') + pem('x448')).algorithm).toBe('X448');
  expect(failure(() => keys.readKey(text('ca.crl')))).toEqual(coded('NOT_FOUND', /only a CRL/));
  expect(failure(() => readCertificate(keys, text('leaf.csr'))).code).toBe('NOT_FOUND');
});

test('a PKCS#7 bundle and a trusted certificate are read', () => {
  expect(keys.read(fixture('signed/bundle.p7b')).map((entry) => itemOf(keys, entry).export())).toEqual(
    ['leaf.crt', 'ca.crt', 'ca.crl'].map(text),
  );
  expect(readCertificate(keys, text('trusted.pem')).export()).toBe(text('ca.crt'));
});

test('an unknown algorithm still reads and prints, and is never a bad signature', async () => {
  const unknown = '1.3.6.1.4.1.32473.7';
  const odd = rebuilt('rsa-2048.sha256', {
    2: der.algorithm(unknown),
    6: unarmour(spkiOf(unknown, undefined, Uint8Array.of(1))),
  });
  const certificate = readCertificate(keys, odd + text('ca.crt'));
  expect([certificate.subject, certificate.signatureInfo.valid]).toEqual(['CN=rsa-2048', false]);
  expect(certificate.printSignature()).toContain(`Algorithm: ${unknown}\n`);
  expect(failure(() => certificate.publicKey)).toMatchObject({ code: 'UNSUPPORTED_ALGORITHM', oid: unknown });
  await expect(certificate.verify(key('rsa-2048'))).rejects.toMatchObject({
    code: 'UNSUPPORTED_ALGORITHM',
    oid: unknown,
  });
  expect(keys.read(odd + text('ca.crt'))[1].key.algorithm).toBe('EC');

  const few = createKeyslot({ packs: [edwards] });
  await expect(
    readCertificate(few, text('leaf.crt')).verify(few.readKey(pem('ed25519'))),
  ).rejects.toMatchObject({ pack: '@keyslot/algo-ec' });
});

test('the NULL parameters that Java 11 writes for ECDSA are accepted', async () => {
  const java = readCertificate(
    keys,
    rebuilt('ec-P-256.sha256', { 2: der.algorithm('1.2.840.10045.4.3.2', der.NULL) }),
  );
  await expect(java.verify(key('ec-P-256'))).resolves.toBeUndefined();
});

test('a damaged field spoils no other, and the bytes verify as they arrived', async () => {
  const time = (digits) => der.element(0x17, [Buffer.from(digits)]);
  const certificate = readCertificate(
    keys,
    rebuilt('rsa-2048.sha256', {
      1: Uint8Array.of(2, 2, 0xff, 1),
      4: der.sequence(time('260231000000Z'), time('nonsense')),
    }),
  );
  expect([
    failure(() => certificate.notBefore).code,
    failure(() => certificate.notAfter).code,
    certificate.serialNumber,
  ]).toEqual(['MALFORMED', 'MALFORMED', '-FF']);
  await certificate.verify(key('rsa-2048'));
});

test("a DSA certificate with no parameters takes its issuer's", async () => {
  const [, y] = fieldsOf(key('dsa-2048').export({ type: 'spki', format: 'der' }));
  const name = (value) =>
    der.sequence(
      der.element(0x31, [der.sequence(der.oid('2.5.4.3'), der.element(0x0c, [Buffer.from(value)]))]),
    );
  const middle = rebuilt('dsa-2048.sha256', {
    5: name('middle'),
    6: der.sequence(der.algorithm('1.2.840.10040.4.1'), y),
  });
  const leaf = rebuilt('dsa-2048.sha256', { 3: name('middle'), 5: name('leaf') });
  await readCertificate(keys, leaf).verify(
    readCertificate(keys, middle).publicKey.withParameters(key('dsa-2048')),
  );
  const cwd = folderWith({
    'chain.pem': leaf + middle + text('dsa-2048.sha256.crt'),
    'short.pem': leaf + middle,
  });
  expect(
    ['verify chain.pem', 'check chain.pem', 'verify short.pem', 'check short.pem'].map(
      (command) => cli(command, { cwd }).status,
    ),
  ).toEqual([0, 0, 2, 2]);
});

test.each([
  [0x18, '00010101000000Z', '0001-01-01T00:00:00.000Z'],
  [0x18, '20200101120000+0100', '2020-01-01T11:00:00.000Z'],
  [0x17, '4912312359-0030', '2050-01-01T00:29:00.000Z'],
  [0x17, '500101000000Z', '1950-01-01T00:00:00.000Z'],
  [0x17, '200101006100Z', undefined],
  [0x17, 'xx200101000000Zyy', undefined],
])('the time %i %s is %s', (tag, digits, expected) => {
  const time = der.element(tag, [Buffer.from(digits)]);
  const certificate = readCertificate(keys, rebuilt('rsa-2048.sha256', { 4: der.sequence(time, time) }));
  if (expected) expect(certificate.notAfter.toISOString()).toBe(expected);
  else expect(failure(() => certificate.notAfter).code).toBe('MALFORMED');
});

test("the item's instance sets the policy, whichever instance the key is from", async () => {
  const strict = instance({ policy: { denyDigests: ['sha1'] } });
  await expect(readCertificate(strict, text('rsa-2048.sha1.crt')).verify(key('rsa-2048'))).rejects.toEqual(
    coded('POLICY'),
  );
  expect(failure(() => readCertificate(text('ca.crt'))).code).toBe('INVALID_ARGUMENT');
});
