import { join } from 'node:path';
import { jest } from '@jest/globals';
import { der, DerReader } from '@keyslot/core';
import { createCertificate, createCrl, createRequest } from 'keyslot';
import {
  cli,
  fixture,
  folderWith,
  keys,
  openssl,
  spawn,
  sshKeygen,
  withOpenssl,
  withSshKeygen,
} from '#support';
import { run } from './in-process.js';

async function make(subject, issuer, more = {}) {
  const { key = await keys.generateKey('ED25519'), ...options } = more;
  const signer = issuer ? { key: issuer.key, issuer: issuer.certificate, publicKey: key } : { key };
  const certificate = await createCertificate(keys, { subject, ca: true, ...signer, ...options });
  return { key, certificate, pem: certificate.export() };
}
const END = { ca: false };
const root = await make('CN=root');
const middle = await make('CN=middle', root);
const leaf = await make('CN=leaf', middle, END);
const other = await make('CN=other');
const impostor = await make('CN=root');
const forged = await make('CN=middle', impostor);
const crlOnly = await make('CN=lists', root, { keyUsage: ['cRLSign'] });
const crlBy = async ({ key, certificate }) =>
  (
    await createCrl(keys, { key, issuer: certificate, number: 1, nextUpdate: new Date(Date.now() + 1e9) })
  ).export();
const cwd = folderWith({
  ...Object.fromEntries(
    Object.entries({ root, middle, leaf, other, impostor, forged, crlOnly }).map(([name, { pem }]) => [
      name,
      pem,
    ]),
  ),
  full: leaf.pem + middle.pem,
  key: leaf.key.export(),
  underForged: (await make('CN=leaf', forged, END)).pem,
  underLeaf: (await make('CN=bank', leaf, END)).pem,
  underCrlOnly: (await make('CN=bank', crlOnly, END)).pem,
  crossRoot: (await make('CN=root', other, { key: root.key })).pem,
  loop: (await make('CN=root', forged, { key: impostor.key })).pem,
  crl: await crlBy(middle),
  leafCrl: await crlBy(leaf),
  onlyCrl: await crlBy(crlOnly),
  request: (await createRequest(keys, { key: leaf.key, subject: 'CN=leaf' })).export(),
  content: 'hello',
});
const results = (words, folder = cwd) => {
  const { stdout, status } = cli(`verify ${words}`, { cwd: folder });
  return `${stdout.match(/^\w+/gm)?.join(' ')} ${status}`;
};

test.each([
  ['full --issuer root', 'good good 0'],
  ['root middle crl leaf --issuer root', 'good good good good 0'],
  ['full other --issuer root --issuer other', 'good good good 0'],
  ['full root crossRoot --issuer other', 'good good good good 0'],
  ['full root --issuer other', 'bad bad bad 1'],
  ['underForged forged impostor middle --issuer root', 'bad bad bad good 1'],
  ['underForged forged loop --issuer root', 'bad bad bad 1'],
  ['underLeaf leafCrl full --issuer root', 'bad bad good good 1'],
  ['underLeaf --issuer leaf', 'good 0'],
  ['underCrlOnly onlyCrl crlOnly --issuer root', 'bad good good 1'],
  ['full root --issuer middle', 'good unknown unknown 2'],
  ['request --issuer root', 'unknown 2'],
  ['request --issuer key', 'good 0'],
  ['full --issuer root --issuer content', 'undefined 2'],
])('verify %s', (words, expected) => {
  expect(results(words)).toBe(expected);
});

test('a link inherits DSA parameters from the key that signed it', async () => {
  const key = keys.readKey(fixture('keys/dsa-1024.pem'));
  const fields = DerReader.sequence(key.export({ type: 'spki', format: 'der' }), 'key');
  const bare = keys.readKey(
    der.encode(der.sequence(der.algorithm(fields.algorithm().oid), der.bitString(fields.bitString()))),
  );
  const top = await make('CN=top', root, { key });
  const heir = await make('CN=heir', top, { key: bare });
  const end = await make('CN=end', { ...heir, key }, END);
  const folder = folderWith({ root: root.pem, chain: end.pem + heir.pem, top: top.pem });
  expect(results('chain top --issuer root', folder)).toBe('good good good 0');
  expect(results('chain', folder)).toBe('unknown unknown 2');
});

withOpenssl('with OpenSSL', () => {
  test.each(['underLeaf', 'underCrlOnly', 'underForged', 'leaf'])('%s has the same verdict', (file) => {
    const links = ['full', 'crlOnly', 'forged', 'impostor'];
    const theirs = spawn(
      'openssl',
      ['verify', '-CAfile', 'root', ...links.flatMap((each) => ['-untrusted', each]), file],
      { cwd },
    );
    expect(results(`${file} ${links.join(' ')} --issuer root`).startsWith('good')).toBe(theirs.status === 0);
  });

  test.each(['-nodetach -outform DER', '-outform PEM', '-nodetach -stream -outform DER'])(
    'a message signed with %s is not called good',
    (how) => {
      openssl(`cms -sign -in content -signer ${ecSigner} -out message ${how}`, { cwd });
      expect([results('message'), results('message --issuer other')]).toEqual(['unknown 2', 'unknown 2']);
    },
  );
  const ecSigner = 'signer -inkey signer.key';
  beforeAll(() =>
    openssl(
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=s -keyout signer.key -out signer',
      { cwd },
    ),
  );

  test('a bundle without signers is verified', () => {
    openssl('crl2pkcs7 -nocrl -certfile full -out bundle', { cwd });
    expect(results('bundle --issuer root')).toBe('good good 0');
  });

  test('a rejected certificate is no good signer, even beside its unmarked twin', () => {
    for (const name of ['root', 'middle'])
      openssl(`x509 -in ${name} -addreject serverAuth -out ${name}.no`, { cwd });
    expect(results('full --issuer root --issuer root.no')).toBe('bad bad 1');
    expect(results('full middle.no --issuer root')).toBe('bad bad bad 1');
    expect(results('middle root.no')).toBe('bad bad 1');
  });
});

withSshKeygen('with ssh-keygen', () => {
  test('a revoked CA, or a revoked key, makes a certificate bad', () => {
    const made = folderWith();
    for (const name of ['ca', 'host'])
      sshKeygen(['-q', '-t', 'ed25519', '-N', '', '-f', name], { cwd: made });
    sshKeygen('-q -s ca -I a -h host.pub', { cwd: made });
    const [ca, host] = ['ca', 'host'].map((name) => sshKeygen(`-y -f ${name}`, { cwd: made }).stdout);
    const trusted = `@cert-authority * ${ca}`;
    const verdicts = ['', `@revoked * ${ca}`, `@revoked * ${host}`].map((more) =>
      results(`${join(made, 'host-cert.pub')} --issuer known`, folderWith({ known: trusted + more })),
    );
    expect(verdicts).toEqual(['good 0', 'bad 1', 'bad 1']);
  });
});

describe('300 certificates of one name', () => {
  const COUNT = 300;
  const NO_IDS = { extensions: [{ oid: '2.5.29.35', value: Uint8Array.of(0x30, 0) }] };
  const prototype = Object.getPrototypeOf(root.certificate);

  test.each([
    ['self-signed', () => undefined, NO_IDS, 'good', 1],
    ['in one chain', (made) => made.at(-1), {}, 'good', 3],
    ['in one chain without identifiers', (made) => made.at(-1), NO_IDS, 'good', 6],
    ['from one CA without identifiers', (made) => made[0], NO_IDS, 'good', 6],
    ['from an absent CA', () => root, NO_IDS, '(bad|unknown)', 9],
  ])(
    '%s take linear work',
    async (_, issuerAmong, options, word, triesEach) => {
      const made = [];
      for (let i = 0; i < COUNT; i++) made.push(await make('CN=root', issuerAmong(made), options));
      const folder = folderWith({
        all: made
          .toReversed()
          .map(({ pem }) => pem)
          .join(''),
      });
      const spies = [jest.spyOn(prototype, 'verify'), jest.spyOn(prototype, 'subject', 'get')];
      const { stdout } = await run(['--no-config', 'verify', join(folder, 'all')]);
      const [signatures, names] = spies.map((spy) => spy.mock.calls.length);
      jest.restoreAllMocks();
      expect(stdout.match(new RegExp(`^${word} `, 'gm'))).toHaveLength(COUNT);
      expect(signatures).toBeGreaterThanOrEqual(COUNT);
      expect(signatures).toBeLessThanOrEqual(triesEach * COUNT);
      expect(names).toBeLessThanOrEqual(4 * COUNT);
    },
    120_000,
  );
});
