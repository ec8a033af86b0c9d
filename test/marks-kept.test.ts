import { der } from '@keyslot/core';
import { createCertificate, readCertificate, readCrl } from 'keyslot';
import { armour, cli, fixture, folderWith, key, keys, spawn, unarmour, withTool } from '#support';

const plain = String(fixture('signed/ca.crt'));
const usage = [der.oid('1.3.6.1.5.5.7.3.1')];
const withSettings = (settings) =>
  armour('TRUSTED CERTIFICATE', Buffer.concat([unarmour(plain), der.encode(der.sequence(settings))]));
const rejected = withSettings(der.element(0xa0, usage));
const names = ({ marks }) => marks.map(({ name }) => name);

test('a rejection survives a plain copy in front, and signing again', async () => {
  const certificate = readCertificate(keys, plain + rejected);
  expect(names(certificate)).toEqual(['rejected']);
  expect((await certificate.sign(key('ec-P-256'))).export()).toMatch(/^-----BEGIN TRUSTED CERTIFICATE/);
});

test('a private key is revoked if its public line beside it is', () => {
  const line = `@revoked * ${key('ed25519').publicKey().export({ format: 'openssh' })}`;
  expect(names(keys.readKey([key('ed25519'), line]))).toEqual(['revoked']);
});

test('convert says that Java widens trust, and that a CRL is left out', () => {
  const input = withSettings(der.sequence(...usage));
  expect(cli('convert - --to pkcs12 --passout pass:p', { input }).stderr).toMatch(
    /Java will trust it for all/,
  );
  expect(cli('convert - --to certificates', { input: plain + fixture('signed/ca.crl') }).stderr).toMatch(
    /leaves out the CRLs/,
  );
});

test("crl --revoke of a keystore takes its key's certificate, though that issued another there", async () => {
  const [rootKey, own] = [key('ec-P-256'), key('ec-P-384')];
  const root = await createCertificate(keys, { key: rootKey, subject: 'CN=root', ca: true });
  const middle = await createCertificate(keys, {
    key: rootKey,
    issuer: root,
    publicKey: own,
    subject: 'CN=middle',
    ca: true,
  });
  const leaf = await createCertificate(keys, {
    key: own,
    issuer: middle,
    publicKey: key('ed25519'),
    subject: 'CN=leaf',
  });
  const cwd = folderWith({
    root: root.export() + rootKey.export(),
    store: own.export() + middle.export() + leaf.export(),
  });
  const crl = readCrl(keys, cli('crl --issuer root --key root --revoke store', { cwd }).stdout);
  expect([...crl.revoked()].map(({ serialNumber }) => serialNumber)).toEqual([middle.serialNumber]);
});

describe('one key under several aliases', () => {
  const own = key('ec-P-256');
  const stored = (certificate, friendlyName) =>
    keys.exportAll([own, certificate], {
      format: 'pkcs12',
      friendlyName,
      passphrase: 'sesame',
      iterations: 1,
    });
  let cwd, old, renewed;
  beforeAll(async () => {
    const root = await createCertificate(keys, { key: key('ed25519'), subject: 'CN=root', ca: true });
    [old, renewed] = await Promise.all(
      [1, 2].map((days) =>
        createCertificate(keys, {
          key: key('ed25519'),
          issuer: root,
          publicKey: own,
          subject: `CN=${days}`,
          days,
        }),
      ),
    );
    const store = Buffer.concat([stored(old, 'old'), stored(renewed, 'new'), stored(renewed, 'same')]);
    cwd = folderWith({ store, root: root.export() + key('ed25519').export() });
  });

  test('crl --revoke takes all its certificates', () => {
    const crl = readCrl(
      keys,
      cli('crl --issuer root --key root --revoke store --passin pass:sesame', { cwd }).stdout,
    );
    expect([...crl.revoked()].map(({ serialNumber }) => serialNumber).sort()).toEqual(
      [old.serialNumber, renewed.serialNumber].sort(),
    );
  });

  test('a renewal from outside the keystore takes the place of its certificate', async () => {
    const entries = await keys.unlock(stored(old, 'tomcat'), 'sesame');
    const written = keys.exportAll([...entries, renewed], {
      format: 'pkcs12',
      passphrase: 'p',
      iterations: 1,
    });
    const named = (await keys.unlock(written, 'p')).find(({ der, key }) => der && key.comment === 'tomcat');
    expect(Buffer.from(named.der)).toEqual(Buffer.from(renewed.der));
  });

  withTool('keytool')('in PKCS#12', () => {
    test('each alias keeps its own certificate', () => {
      expect(
        cli('convert store --to pkcs12 --passin pass:sesame --passout pass:sesame --out new.p12', { cwd })
          .status,
      ).toBe(0);
      const { stdout } = spawn('keytool', '-list -v -keystore new.p12 -storepass sesame'.split(' '), { cwd });
      const found = stdout.matchAll(/Alias name: (\w+)[^]*?PrivateKeyEntry[^]*?Owner: (.*)/g);
      expect(Array.from(found, ([, alias, owner]) => `${alias} ${owner}`).sort()).toEqual([
        'new CN=2',
        'old CN=1',
        'same CN=2',
      ]);
    });
  });
});

test('crl --revoke does not pass over the certificate of a key that stays locked', async () => {
  const rootKey = key('ed25519');
  const root = await createCertificate(keys, { key: rootKey, subject: 'CN=root', ca: true });
  const holders = [key('ec-P-256'), key('ec-P-384')];
  const leaves = await Promise.all(
    holders.map((publicKey, i) =>
      createCertificate(keys, { key: rootKey, issuer: root, publicKey, subject: `CN=${i}` }),
    ),
  );
  const store =
    holders[0].export() +
    holders[1].export({ passphrase: 'own', iterations: 1 }) +
    leaves.map((leaf) => leaf.export()).join('');
  const cwd = folderWith({ store, root: root.export() + rootKey.export() });
  expect(
    readCrl(keys, cli('crl --issuer root --key root --revoke store --passin pass:other', { cwd }).stdout)
      .revokedCount,
  ).toBe(2);
});

test("a host's own key is no CA", () => {
  const line = String(fixture('ssh/ed25519-256.pub'));
  const status = (input) => cli('verify ssh-more/user-cert.pub --issuer -', { input }).status;
  expect([`host ${line}`, `host ${line}@cert-authority * ${line}`, line].map(status)).toEqual([1, 0, 0]);
});

test('the certificates of an x5c are not passed over in silence, beside another', () => {
  const leaf = readCertificate(keys, fixture('signed/leaf.crt'));
  const input =
    JSON.stringify({
      ...leaf.publicKey.export({ format: 'jwk' }),
      x5c: [Buffer.from(leaf.der).toString('base64')],
    }) + plain;
  expect(cli('verify -', { input }).status).toBe(2);
  expect(cli('convert - --to certificates', { input }).stderr).toMatch(/x5c.*not written/);
});

test('a damaged @revoked line leaves the answer open', () => {
  const line = String(fixture('ssh/ed25519-256.pub'));
  const input = `@cert-authority * ${line}@revoked * ${line.replace('AAAAC3', 'AAAAC')}`;
  expect(cli('verify ssh-more/user-cert.pub --issuer -', { input }).status).toBe(2);
});

test('crl --revoke refuses the certificate of a namesake, and passes over trusted entries', async () => {
  const [root, namesake] = await Promise.all(
    ['ed25519', 'ed448'].map((name) =>
      createCertificate(keys, { key: key(name), subject: 'CN=root', ca: true }),
    ),
  );
  const cwd = folderWith({ root: root.export() + key('ed25519').export(), other: namesake.export() });
  expect(cli('crl --issuer root --key root --revoke other', { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/same name, with another key/),
  });
  const { stderr } = cli('crl --issuer signed/ca.crt --key keys/ec-P-256.pem --revoke java/store.jks');
  expect(stderr).toMatch(/only trusted entries/);
});

test('a raw key with a number that may be octal is refused', () => {
  const input = `{ 012, ${Array(31).fill(200)} }`;
  expect(cli('convert - --raw-private ed25519 --to pem', { input })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/octal/),
  });
});

test('crl --revoke of a truststore says that the entries were trusted', async () => {
  const rootKey = key('ed25519');
  const root = await createCertificate(keys, { key: rootKey, subject: 'CN=root', ca: true });
  const leaf = await createCertificate(keys, {
    key: rootKey,
    issuer: root,
    publicKey: key('ed448'),
    subject: 'CN=leaf',
  });
  const store = keys.exportAll([root, leaf], { format: 'pkcs12', passphrase: 'p', iterations: 1 });
  const cwd = folderWith({ store, root: root.export() + rootKey.export() });
  const { stdout, stderr } = cli('crl --issuer root --key root --revoke store --passin pass:p', { cwd });
  expect([readCrl(keys, stdout).revokedCount, stderr]).toEqual([
    1,
    expect.stringMatching(/its trusted entries are what is revoked/),
  ]);
});
