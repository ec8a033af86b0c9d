import fc from 'fast-check';
import { der } from '@keyslot/core';
import { createCertificate, createCrl, createRequest, readRequest } from '@keyslot/x509';
import { coded, folderWith, instance, openssl, pem, SEED, spawn, withOpenssl } from '#support';

const warnings = [];
const keys = instance({ onWarning: ({ message }) => warnings.push(message) });
beforeEach(() => (warnings.length = 0));

const [key, publicKey] = [keys.readKey(pem('ec-P-256')), keys.readKey(pem('ed25519'))];
const root = (more) => createCertificate(keys, { key, subject: 'CN=CA', ca: true, ...more });
const raw = (arc, value, critical) => ({ oid: `2.5.29.${arc}`, critical, value: der.encode(value) });
const general = (tag, content) => der.element(tag, [Buffer.from(content, 'latin1')]);
const TRUE = Uint8Array.of(1, 1, 0xff);
const [PAST, FUTURE] = [new Date('2001-01-01'), new Date('2090-01-01')];

async function requestWith(names, name = der.sequence()) {
  const extension = der.sequence(der.oid('2.5.29.17'), der.octetString(names));
  const attribute = der.sequence(
    der.oid('1.2.840.113549.1.9.14'),
    der.element(0x31, [der.sequence(extension)]),
  );
  const spki = publicKey.export({ type: 'spki', format: 'der' });
  const body = der.encode(der.sequence(der.integer(0), name, spki, der.explicit(0, attribute)));
  return readRequest(
    keys,
    der.encode(der.sequence(body, der.algorithm('1.3.101.112'), der.bitString(await publicKey.sign(body)))),
  );
}

test.each([
  [der.sequence()],
  [der.sequence(general(0x87, '\x01\x02\x03'))],
  [der.sequence(general(0x82, 'bank.example\0.evil.example'))],
  [der.sequence(general(0x82, '\xef\xbb\xbfbank.example'))],
  [der.sequence(general(0x82, 'a.example'), general(0x86, 'foo'))],
  [der.sequence(general(0xa0, '\x05\0'))],
  [der.NULL],
  [
    der.sequence(general(0x82, 'a.example')),
    der.sequence(der.element(0x31, [der.sequence(der.oid('2.5.4.3'), general(0x0c, 'a\0b'))])),
  ],
])("a request's damaged names are not signed (%#)", async (names, name = undefined) => {
  const options = { key, issuer: await root(), request: await requestWith(names, name) };
  await expect(createCertificate(keys, options)).rejects.toEqual(coded('MALFORMED'));
  await createCertificate(keys, { ...options, subject: 'CN=a', altNames: ['a.example'] });
});

test("a request's otherName is kept", async () => {
  const upn = der.element(0xa0, [der.oid('1.3.6.1.4.1.311.20.2.3'), der.explicit(0, general(0x0c, 'a@b'))]);
  const request = await requestWith(der.sequence(upn));
  expect((await createCertificate(keys, { key, issuer: await root(), request })).altNames).toEqual(
    request.altNames,
  );
});

test.each([
  [/keyCertSign, and is no CA/, { keyUsage: ['keyCertSign'] }],
  [/keyCertSign, and is no CA/, { ca: true, extensions: [raw(19, der.sequence())] }],
  [/path length/, { ca: true, pathLength: 1, keyUsage: ['cRLSign'] }],
  [/has no subject/, { ca: true, subject: '', altNames: ['a.example'] }],
  [/identifier is critical/, { extensions: [raw(14, general(4, 'id'), true)] }],
])('what RFC 5280 forbids is refused: %s', async (reason, more) => {
  const refusal = coded('INVALID_ARGUMENT', reason);
  await expect(
    createCertificate(keys, { key, issuer: await root(), publicKey, subject: 'CN=a', ...more }),
  ).rejects.toEqual(refusal);
  await expect(createRequest(keys, { key, subject: 'CN=a', ...more })).rejects.toEqual(refusal);
});

test.each([
  [[], {}],
  [[/the issuer: it has expired/, /outlives its issuer/], { notBefore: PAST, days: 1 }],
  [[/the issuer: it is a CA without the usage keyCertSign/], { keyUsage: ['cRLSign'] }],
  [[/no path length left/], { pathLength: 0 }],
  [[/not marked as a CA/], { ca: false }],
])('issuing warns %s', async (expected, more) => {
  const issuer = await root(more);
  warnings.length = 0;
  await createCertificate(keys, { key, issuer, publicKey, subject: 'CN=Sub', ca: true });
  expect(warnings).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

describe('a CRL', () => {
  const crl = async (more, issuer) =>
    createCrl(keys, { key, issuer: await root(issuer), number: 1, nextUpdate: FUTURE, ...more });

  test.each([
    { number: 2n ** 159n },
    { number: 2 ** 60 },
    { revoked: [{ serialNumber: '01', date: PAST, reason: 'lost' }] },
    { revoked: [{ serialNumber: '01', date: PAST, why: 'x' }] },
  ])('is refused (%#)', (more) => expect(crl(more)).rejects.toEqual(coded('INVALID_ARGUMENT')));

  test('warns of an issuer that may not sign one', async () => {
    await crl({}, { keyUsage: ['keyCertSign'] });
    expect(warnings).toEqual([expect.stringMatching(/lacks the usage cRLSign/)]);
  });

  test('warns that a list for end entities revokes no CA', async () => {
    const previous = await crl({ extensions: [raw(28, der.sequence(general(0x81, '\xff')), true)] });
    await crl({ previous, number: 2, revoked: [{ serialNumber: '01', date: PAST }] });
    expect(warnings).toEqual([expect.stringMatching(/only the certificates of end entities/)]);
  });

  withOpenssl('in openssl', () => {
    test('has its reasons, and serial numbers that break the rules', async () => {
      const revoked = ['00', '-05', 'ff'.repeat(21)].map((serialNumber) => ({
        serialNumber,
        date: PAST,
        reason: 'keyCompromise',
      }));
      const { stdout } = openssl('crl -text -noout', { input: (await crl({ revoked })).export() });
      expect(stdout.match(/Serial Number: .*|Key Compromise/g)).toEqual(
        revoked.flatMap(({ serialNumber }) => [
          `Serial Number: ${serialNumber.toUpperCase()}`,
          'Key Compromise',
        ]),
      );
    });
  });
});

withOpenssl('openssl', () => {
  test("sees a critical timeStamping, and a root's own identifier as its authority's", async () => {
    const made = await root({ extendedKeyUsage: ['timeStamping'], extensions: [raw(14, general(4, 'id'))] });
    const { stdout } = openssl('x509 -noout -ext extendedKeyUsage,authorityKeyIdentifier', {
      input: made.export(),
    });
    expect(stdout).toMatch(/Authority Key Identifier: \n +69:64\n.*Extended Key Usage: critical/);
  });

  test('verify -x509_strict accepts whatever createCertificate makes without a warning', async () => {
    const seldom = (...values) =>
      fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, fc.constantFrom(...values));
    const extension = fc.constantFrom(
      ...[false, true].flatMap((critical) => [
        raw(14, general(4, 'id'), critical),
        raw(35, der.sequence(general(0x80, 'id')), critical),
        raw(19, der.sequence(TRUE), critical),
        raw(19, der.sequence(der.integer(1)), critical),
        raw(15, general(3, '\0'), critical),
        raw(15, general(3, '\x01\x06'), critical),
        raw(17, der.sequence(general(0x82, 'b.example')), critical),
        raw(30, der.sequence(der.explicit(0, der.sequence(general(0x82, 'b.example')))), critical),
        ...[14, 15, 17, 19, 30, 31, 32, 35, 37].map((arc) => raw(arc, der.NULL, critical)),
        { oid: '1.2.3.4', critical, value: der.encode(der.NULL) },
      ]),
    );
    const options = (ca, subject) =>
      fc.record({
        ca,
        subject: seldom('', 'CN=CA', 'cn=ca', 'CN=a.example').map((other) => other ?? subject),
        altNames: seldom([], ['a.example'], ['::1', 'a@b.example', 'URI:urn:x']),
        pathLength: seldom(0, 1),
        keyUsage: seldom(
          [],
          ['digitalSignature'],
          ['keyCertSign'],
          ['cRLSign'],
          ['keyCertSign', 'keyAgreement'],
        ),
        extendedKeyUsage: seldom(['serverAuth'], ['timeStamping'], ['timeStamping', 'clientAuth']),
        notBefore: fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, seldom(PAST, FUTURE)),
        extensions: fc.oneof(
          { weight: 2, arbitrary: fc.constant([]) },
          fc.array(extension, { maxLength: 2 }),
        ),
      });
    const cases = fc.tuple(
      options(
        seldom(false).map((ca) => ca ?? true),
        'CN=CA',
      ),
      options(fc.boolean(), 'CN=leaf'),
      fc.constantFrom(key, publicKey),
    );
    const tally = { refused: 0, warned: 0, verified: 0 };
    const orRefused = (error) => expect(error.code).toMatch(/INVALID_ARGUMENT|MALFORMED/);
    for (const [ofIssuer, ofLeaf, leafKey] of fc.sample(cases, { seed: SEED, numRuns: 1200 })) {
      const issuer = await createCertificate(keys, { key, ...ofIssuer }).catch(orRefused);
      warnings.length = 0;
      const leaf =
        issuer &&
        (await createCertificate(keys, { key, issuer, publicKey: leafKey, ...ofLeaf }).catch(orRefused));
      tally[!leaf ? 'refused' : warnings.length > 0 ? 'warned' : 'verified']++;
      if (!leaf || warnings.length > 0) continue;
      const cwd = folderWith({ ca: issuer.export(), leaf: leaf.export() });
      const { stdout, stderr } = spawn('openssl', ['verify', '-x509_strict', '-CAfile', 'ca', 'leaf'], {
        cwd,
      });
      expect({ ofIssuer, ofLeaf, said: stdout + stderr }).toEqual({ ofIssuer, ofLeaf, said: 'leaf: OK\n' });
    }
    expect(Math.min(...Object.values(tally))).toBeGreaterThan(100);
  });
});
