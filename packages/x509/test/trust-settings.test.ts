import { der } from '@keyslot/core';
import { readCertificate } from '@keyslot/x509';
import { summarize, summaryRows } from 'keyslot';
import { armour, coded, failure, fixture, instance, keys, openssl, unarmour, withOpenssl } from '#support';

const CA = String(fixture('signed/ca.crt'));
const marked = (flags) => openssl(`x509 -trustout ${flags}`, { input: CA });
const withSettings = (settings) =>
  armour('TRUSTED CERTIFICATE', Buffer.concat([unarmour(CA), der.encode(settings)]));
const P12 = { format: 'pkcs12', passphrase: 'sesame', iterations: 1 };

withOpenssl("OpenSSL's trust settings", () => {
  test.each([
    '-addreject serverAuth',
    '-addtrust clientAuth -addtrust 1.2.3.4 -addreject emailProtection -setalias née',
    '-addtrust anyExtendedKeyUsage',
    '-setalias only',
  ])('%s is written back as it was', (flags) => {
    const text = marked(flags).stdout;
    const bytes = unarmour(text);
    for (const input of [text, text.replaceAll('TRUSTED ', '')]) {
      const certificate = readCertificate(instance(), keys.read(input));
      expect(certificate.export({ format: 'trusted-pem' })).toBe(text);
      expect(Buffer.from(certificate.export({ format: 'trusted-der' }))).toEqual(bytes);
    }
  });

  test('are shown', () => {
    const summary = summarize(keys, keys.read(marked('-addreject serverAuth -setalias old').stdout)[0]);
    expect(summary).toMatchObject({
      alias: 'old',
      marks: [{ name: 'rejected', restricts: true, purposes: ['1.3.6.1.5.5.7.3.1'] }],
    });
    expect(summaryRows(summary)).toContainEqual(['Marks', 'marked as rejected for serverAuth']);
  });

  test('a rejected certificate comes out unmarked only with allowLoss', () => {
    const text = marked('-addreject serverAuth').stdout;
    const warnings = [];
    const own = instance({ onWarning: (warning) => warnings.push(warning) });
    const certificate = readCertificate(own, text);
    expect([certificate.export(), warnings]).toEqual([text, []]);
    const writers = [
      (options) => certificate.export({ format: 'der', ...options }),
      (options) => certificate.publicKey.export(options),
      ...[text, CA + text, text + CA].map(
        (input) => (options) => own.exportAll(input, { ...P12, ...options }),
      ),
    ];
    for (const write of writers) {
      expect(failure(() => write({}))).toEqual(coded('UNSUPPORTED_OPERATION', /rejected.*allowLoss/));
      write({ allowLoss: true });
      expect(warnings.splice(0)).toEqual([coded('loss', /rejected/)]);
    }
    expect(certificate.export({ allowLoss: true })).toBe(CA);
  });

  test('a trust list goes into PKCS#12, and its loss in plain PEM is a warning', async () => {
    const text = marked('-addtrust serverAuth -addtrust clientAuth -setalias root').stdout;
    const warnings = [];
    const own = instance({ onWarning: (warning) => warnings.push(warning) });
    const certificate = readCertificate(own, await own.unlock(own.exportAll(text, P12), 'sesame'));
    expect([certificate.export({ format: 'trusted-pem' }), warnings.splice(0)]).toEqual([
      text,
      [coded('loss', /Java will trust it for all/)],
    ]);
    expect([certificate.export(), warnings]).toEqual([CA, [coded('loss', /trusted for serverAuth/)]]);
  });
});

test('an empty trust list rejects every use', () => {
  expect(keys.read(withSettings(der.sequence(der.sequence())))[0].marks).toEqual([
    { name: 'rejected', text: 'marked as rejected', restricts: true },
  ]);
});

test.each([
  '300ca00a06082b060105050703',
  '3005a003020101',
  '3004a2020500',
  '30003000',
  '0500',
  '3004a0003000',
])('the damaged settings %s give no certificate', (settings) => {
  const text = withSettings(Buffer.from(settings, 'hex'));
  expect(failure(() => readCertificate(keys, text))).toEqual(coded('MALFORMED'));
});
