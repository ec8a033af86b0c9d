import { createCertificate, readCertificate, sortChain } from '@keyslot/x509';
import { coded, failure, fixture, instance, key, keys, openssl, withOpenssl } from '#support';

const CA = String(fixture('signed/ca.crt'));
const names = ({ marks }) => marks.map(({ name }) => name);

test('a key that is revoked on any line is read as revoked', () => {
  const line = String(fixture('ssh/ed25519-256.pub'));
  const read = keys.readKey(`@cert-authority * ${line}@revoked * ${line}`);
  expect(failure(() => read.export())).toEqual(coded('UNSUPPORTED_OPERATION', /revoked/));
  expect(read.export({ format: 'openssh' })).toBe(`@revoked * ${line}`);
});

withOpenssl('a rejected certificate', () => {
  const rejected = () => openssl('x509 -trustout -addreject emailProtection', { input: CA }).stdout;

  test('stays so when it is read again or sorted, beside an unmarked copy', () => {
    const [marked, plain] = [rejected(), CA].map((text) => readCertificate(keys, text));
    expect(names(readCertificate(instance(), marked))).toEqual(['rejected']);
    expect(names(keys.readKey(CA + rejected()))).toEqual(['rejected']);
    for (const order of [
      [marked, plain],
      [plain, marked],
    ])
      expect(sortChain(order).map(names)).toEqual([['rejected']]);
  });

  test('can still issue', async () => {
    const warnings = [];
    const own = instance({ onWarning: ({ code }) => warnings.push(code) });
    const issuer = readCertificate(own, rejected());
    const options = { key: key('ec-P-256'), issuer, publicKey: key('ed25519').publicKey(), subject: 'CN=a' };
    await (await createCertificate(own, options)).verify(issuer.publicKey);
    expect(warnings).not.toContain('loss');
  });
});
