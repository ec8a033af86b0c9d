import { createCertificate, itemOf, readCertificate, sortChain } from 'keyslot';
import { cli, folderWith, key, keys, pem } from '#support';

const issue = (subject, own, signer, issuer) =>
  createCertificate(keys, { key: key(signer), publicKey: key(own), issuer, subject, ca: own !== 'ed448' });
const root = await issue('CN=root', 'ec-P-256', 'ec-P-256');
const impostor = await issue('CN=middle', 'ec-P-384', 'ec-P-256', root);
const middle = await issue('CN=middle', 'ed25519', 'ec-P-256', root);
const leaf = await issue('CN=leaf', 'ed448', 'ed25519', middle);
const joined = (...certificates) => certificates.map((certificate) => certificate.export()).join('');

test('a chain is sorted without its key, and across files', () => {
  const cwd = folderWith({
    all: joined(root, leaf, middle),
    top: joined(root, middle),
    leaf: joined(leaf, root),
  });
  for (const files of ['all', 'top leaf'])
    expect(cli(`convert ${files} --to certificates`, { cwd }).stdout).toBe(joined(leaf, middle, root));
});

test('key identifiers choose between issuers of one name, and a key chooses the start', () => {
  const all = keys.read(joined(leaf, impostor, root, middle)).map((entry) => itemOf(keys, entry));
  expect(joined(...sortChain(all))).toBe(joined(leaf, middle, root, impostor));
  expect(joined(...sortChain(all, key('ec-P-384')))).toBe(joined(impostor, root, leaf, middle));
});

test("--issuer takes the key's own certificate from a bundle", () => {
  const cwd = folderWith({
    bundle: joined(root, impostor, middle),
    key: pem('ed25519'),
    subject: pem('ed448'),
  });
  const { stdout } = cli('certify --key key --issuer bundle --public-key subject --subject CN=a', { cwd });
  expect(readCertificate(keys, stdout).issuer).toBe('CN=middle');
});

test.each(['convert java/with-secret.p12 --to certificates', 'match java/with-secret.p12 signed/ca.crt'])(
  'a secret-key entry does not block %s',
  (words) => {
    expect(cli(`${words} --passin pass:sesame`)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/symmetric secret/),
    });
  },
);

test('--to pem says when it writes only the key of a certificate', () => {
  expect(cli('convert signed/ca.crt --to pem').stderr).toMatch(/only the key.*--to certificates/);
});

test('convert says which certificate it put first, or paired with the key', async () => {
  const own = key('ec-P-256');
  const [expired, renewed] = await Promise.all(
    [{ notBefore: new Date('2020-01-01'), notAfter: new Date('2021-01-01') }, {}].map((dates, i) =>
      createCertificate(keys, { key: own, subject: 'CN=a', serialNumber: `0${i + 1}`, ...dates }),
    ),
  );
  const input = own.export() + expired.export() + renewed.export();
  expect(cli('convert - --to certificates', { input }).stderr).toMatch(/now starts with.*serial 02/);
  expect(cli('convert - --to pkcs12 --passout pass:p', { input }).stderr).toContain(renewed.fingerprint());
});
