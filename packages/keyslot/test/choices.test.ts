import { createCertificate, createRequest, readCertificate, readCrl } from 'keyslot';
import { cli, folderWith, key, keys, openssl, pem, withOpenssl } from '#support';

const issue = (subject, serialNumber, own, more) =>
  createCertificate(keys, { key: key('ec-P-256'), publicKey: key(own), subject, serialNumber, ...more });
const ca = await issue('CN=CA', '01', 'ec-P-256', { ca: true });
const future = await issue('CN=CA', '02', 'ec-P-256', { ca: true, notBefore: new Date('2099-01-01') });
const leaf = await issue('CN=leaf', '0A', 'ec-P-384', { issuer: ca });
const peer = await issue('CN=peer', '0B', 'ed25519', { issuer: ca });
const requests = await Promise.all(
  ['CN=a', 'CN=b'].map((subject) => createRequest(keys, { key: key('ed448'), subject })),
);
const joined = (...items) => items.map((item) => item.export()).join('');
const cwd = folderWith({
  ca: joined(ca),
  cas: joined(future, ca),
  'ca.key': pem('ec-P-256'),
  'leaf.key': pem('ec-P-384'),
  chain: joined(ca, leaf),
  batch: joined(ca, leaf, future, peer),
  store: joined(ca, peer, leaf) + pem('ec-P-384'),
  requests: joined(...requests),
});
const run = (words) => cli(words, { cwd });
const CA = '--issuer ca --key ca.key';

function expectRevoked(file, serials) {
  const { stdout, stderr } = run(`crl ${CA} --revoke ${file}`);
  expect([...readCrl(keys, stdout).revoked()].map(({ serialNumber }) => serialNumber)).toEqual(serials);
  expect([...stderr.matchAll(/revoked the certificate of .*serial (\w+)/g)].map(([, each]) => each)).toEqual(
    serials,
  );
}

test.each([
  ['chain', ['0A']],
  ['batch', ['0A', '0B']],
  ['store', ['0A']],
  ['ca', ['01']],
])('crl --revoke %s lists and prints %j', expectRevoked);

test('match, --public-key and convert take the leaf, and say so', () => {
  const said = expect.stringMatching(/chain: using entry 2 of 2, the certificate of CN=leaf/);
  for (const words of ['match chain leaf.key', 'match leaf.key chain', 'convert chain --to spki'])
    expect(run(words)).toMatchObject({ status: 0, stderr: said });
  expect(run('match chain ca.key').status).toBe(1);
  const { stdout, stderr } = run(`certify ${CA} --public-key chain --subject CN=a`);
  expect([readCertificate(keys, stdout).publicKey.equals(leaf.publicKey), stderr]).toEqual([true, said]);
});

test('--issuer takes the current certificate, and --request the first', () => {
  expect(run('crl --issuer cas --key ca.key').stderr).toMatch(
    /^keyslot: cas: using entry 2 of 2.*serial 01.*\n$/,
  );
  expect(run(`certify ${CA} --request requests`).stderr).toMatch(/using entry 1 of 2, .* of CN=a/);
});

withOpenssl("in OpenSSL's files", () => {
  test('a CA that comes first is not revoked', () => {
    openssl('crl2pkcs7 -nocrl -certfile chain -out p7b', { cwd });
    expectRevoked('p7b', ['0A']);
  });

  test('a rejected certificate is warned of as an issuer, and not renewed in silence', () => {
    const rejected = openssl('x509 -in ca -addreject serverAuth', { cwd }).stdout;
    const folder = folderWith({
      key: pem('ec-P-256'),
      own: pem('ed448'),
      rejected,
      both: joined(ca) + rejected,
    });
    for (const words of ['crl', 'certify --public-key own --subject CN=a'])
      for (const file of ['rejected', 'both'])
        expect(cli(`${words} --key key --issuer ${file}`, { cwd: folder })).toMatchObject({
          status: 0,
          stderr: expect.stringMatching(/warning: .*the issuer.*reject/),
        });
    for (const words of ['sign rejected', 'certify --public-key rejected --subject CN=a'])
      expect(
        ['', ' --allow-loss'].map((more) => cli(`${words} --key key${more}`, { cwd: folder }).status),
      ).toEqual([2, 0]);
  });
});
