import { chainsOf, DerReader, leafOf } from '@keyslot/core';
import { jest } from '@jest/globals';
import { createCertificate, readCertificate, sortChain } from 'keyslot';
import { key, keys, openssl, pem, withOpenssl } from '#support';

const year = (offset) => new Date(Date.now() + offset * 365 * 86_400_000);
const during = (from, to) => ({ notBefore: year(from), notAfter: year(to) });
const issue = (subject, own, signer, issuer, more = {}) =>
  createCertificate(keys, { key: key(signer), publicKey: key(own), issuer, subject, ...more });
const ca = { ca: true };
const root = await issue('CN=root', 'ec-P-256', 'ec-P-256', undefined, ca);
const stranger = await issue('CN=other', 'ec-P-384', 'ec-P-384', undefined, { ...ca, ...during(-3, -2) });
const middle = await issue('CN=middle', 'ed25519', 'ec-P-256', root, ca);
const oldMiddle = await issue('CN=middle', 'ed25519', 'ec-P-256', root, { ...ca, ...during(-3, -2) });
const [leaf, expired, future, longer] = await Promise.all(
  [during(-1, 1), during(-3, -2), during(2, 40), during(-1, 30)].map((period) =>
    issue('CN=leaf', 'ed448', 'ed25519', middle, period),
  ),
);
const joined = (certificates) => certificates.map((certificate) => certificate.export()).join('');
const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

function expectLeaf(certificates, wanted) {
  const text = joined(certificates);
  expect(readCertificate(keys, text).export()).toBe(wanted.export());
  expect(keys.readKey(text).equals(wanted.publicKey)).toBe(true);
  expect(sortChain(certificates)[0]).toBe(wanted);
}

test('the leaf is the same in every order, beside a stray root and with a gap in the chain', () => {
  for (const order of orders([leaf, middle, root, stranger])) expectLeaf(order, leaf);
  for (const order of orders([leaf, root])) expectLeaf(order, leaf);
  for (const order of orders([middle, root])) expectLeaf(order, middle);
});

test('of unrelated roots the first counts, even if it has expired', () => {
  for (const order of orders([root, stranger])) expectLeaf(order, order[0]);
});

test('a certificate that claims to be issued by the leaf does not displace it', async () => {
  const posing = await issue('CN=leaf', 'ed448', 'ed448', undefined, ca);
  expectLeaf([leaf, middle, await issue('CN=appended', 'ec-P-384', 'ed448', posing)], leaf);
});

test('what is expired or not yet valid gives way, as a leaf and as an issuer', () => {
  for (const order of orders([expired, future, leaf, oldMiddle, middle])) {
    expectLeaf(order, leaf);
    expect(joined(sortChain(order, key('ed448')).slice(0, 2))).toBe(joined([leaf, middle]));
  }
});

test("of a key's current certificates, the one that ends last is its own", () => {
  for (const order of orders([leaf, longer, future])) expect(sortChain(order, key('ed448'))[0]).toBe(longer);
});

test('the work grows with the number of certificates, also when all have one name', async () => {
  const same = await issue('CN=same', 'ed25519', 'ed25519', undefined, ca);
  const all = [];
  for (let i = 0; i < 200; i++) {
    const [subjectKeyId, authorityKeyId] = [i, i + 1].map((id) => id.toString(16).padStart(4, '0'));
    const made = await issue('CN=same', 'ed25519', 'ed25519', same, { ...ca, subjectKeyId, authorityKeyId });
    all.push({ der: made.export({ format: 'der' }) });
  }
  const parses = jest.spyOn(DerReader, 'sequence');
  expect(chainsOf(all.toReversed(), () => false)).toEqual([all]);
  expect(leafOf(all.toReversed())).toBe(all[0]);
  expect(parses).toHaveBeenCalledTimes(2 * all.length);
  parses.mockRestore();
});

withOpenssl('OpenSSL', () => {
  test.each([[[expired, future, leaf]], [[leaf, expired, leaf]], [[future, middle, leaf]]])(
    'finds the key of a PKCS#12 file paired with its current certificate (%#)',
    (order) => {
      const input = keys.exportAll(pem('ed448') + joined(order), { format: 'pkcs12', passphrase: 'sesame' });
      const { stdout } = openssl('pkcs12 -passin pass:sesame -clcerts -nokeys', { input });
      expect(stdout.slice(stdout.indexOf('-----BEGIN'))).toBe(leaf.export());
    },
  );
});
