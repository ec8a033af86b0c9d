import { createPrivateKey } from 'node:crypto';
import { bytes } from '@keyslot/core';
import { coded, failure, fixture, key, keys, numbersOf, pem, recorded } from '#support';

describe.each(['rsa-2048', 'dsa-1024'])("OpenSSL's %s", (name) => {
  test.each(['blob', 'pvk', 'strong.pvk', 'weak.pvk'])('%s', async (kind) => {
    expect(
      (await keys.unlockKey(fixture(`microsoft/${name}.${kind}`), 'sesame', { strict: true })).export(),
    ).toBe(pem(name));
  });

  test('public blob, a wrong passphrase, and a cut file', async () => {
    expect(keys.readKey(fixture(`microsoft/${name}.public.blob`)).export()).toBe(recorded(name).spki);
    await expect(keys.unlockKey(fixture(`microsoft/${name}.strong.pvk`), 'wrong')).rejects.toEqual(
      coded('BAD_PASSPHRASE'),
    );
    expect(failure(() => keys.readKey(fixture(`microsoft/${name}.blob`).subarray(0, 200)))).toEqual(
      coded('MALFORMED', /cut short/),
    );
  });
});

const jwkOf = (name) => createPrivateKey(pem(name)).export({ format: 'jwk' });
const elements = (values, prefix = '') =>
  Object.entries(values)
    .map(
      ([name, value]) =>
        `<${prefix}${name}>${Buffer.from(value, 'base64url').toString('base64')}</${prefix}${name}>`,
    )
    .join('');
const { n, e, p, q, dp, dq, qi, d } = jwkOf('rsa-2048');
const xml = `<RSAKeyValue>${elements({ Modulus: n, Exponent: e, P: p, Q: q, DP: dp, DQ: dq, InverseQ: qi, D: d })}</RSAKeyValue>`;

test.each([
  ['as it is', xml],
  [
    'in UTF-16, with a declaration and line ends',
    Buffer.from(`\ufeff<?xml version="1.0"?>\r\n${xml.replaceAll('><', '>\r\n  <')}`, 'utf16le'),
  ],
  ['in a config file', `<add key="k" value="${xml.replaceAll('<', '&lt;').replaceAll('>', '&gt;')}"/>`],
  ['after a remark that holds another', `<!-- <RSAKeyValue></RSAKeyValue> -->${xml}`],
])('a .NET key %s', (_, input) => {
  expect(keys.read(input).map((entry) => entry.key?.export())).toEqual([pem('rsa-2048')]);
});

test('DSA and EC, and a key beside a certificate', () => {
  const [, P, Q, G, Y, X] = numbersOf(recorded('dsa-1024').traditional).map((number) =>
    bytes.encodeBase64Url(bytes.fromBigInt(number)),
  );
  expect(keys.readKey(`<DSAKeyValue>${elements({ P, Q, G, Y, X })}</DSAKeyValue>`).export()).toBe(
    pem('dsa-1024'),
  );
  const [x, y] = ['x', 'y'].map((name) => bytes.toBigInt(Buffer.from(jwkOf('ec-P-256')[name], 'base64url')));
  const curve = '<NamedCurve URN="urn:oid:1.2.840.10045.3.1.7"/>';
  expect(
    keys
      .readKey(
        `<ECDSAKeyValue>${curve}<PublicKey><X Value="${x}"/><Y Value="${y}"/></PublicKey></ECDSAKeyValue>`,
      )
      .equals(key('ec-P-256')),
  ).toBe(true);
  const certificate = String(fixture('signed/leaf.crt')).replace(/-----.*/g, '');
  const both = `<ds:RSAKeyValue>${elements({ Modulus: n, Exponent: e }, 'ds:')}</ds:RSAKeyValue><ds:X509Certificate>${certificate}</ds:X509Certificate>`;
  expect(keys.read(both).map(({ kind }) => kind)).toEqual(['certificate', 'public']);
});

test.each([
  [xml.slice(0, 900), /cut off/],
  [xml.replace('<P>', '<Modulus>AA==</Modulus><P>'), /two/],
  [xml.replace('<D>', '<D>!'), /not base64/],
])('damaged XML %#', (input, message) => {
  expect(failure(() => keys.readKey(input))).toEqual(coded('MALFORMED', message));
});
