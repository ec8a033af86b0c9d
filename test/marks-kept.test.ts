import { der } from '@keyslot/core';
import { createCertificate, readCertificate, readCrl } from 'keyslot';
import { armour, cli, fixture, folderWith, key, keys, unarmour } from '#support';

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
