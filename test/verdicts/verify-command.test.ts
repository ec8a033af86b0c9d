import { join } from 'node:path';
import { der, Tag } from '@keyslot/core';
import { createCertificate, createCrl, createRequest } from 'keyslot';
import { armour, fieldsOf, fixture, folderWith, keys, unarmour } from '#support';
import { run } from '../../packages/keyslot/test/in-process.js';
import { flipped } from './support.js';

const files = {};
const holders = {};

/** Makes the file `name`: a CA's certificate for a new key, unless `options` say otherwise. */
async function certify(name, by, options = {}) {
  const key = await keys.generateKey('ED25519');
  const signer = by ? { ...holders[by], publicKey: key } : { key };
  const issuer = await createCertificate(keys, { subject: `CN=${name}`, ca: true, ...signer, ...options });
  holders[name] = { key, issuer };
  files[name] = issuer.export();
}

await certify('root');
await certify('stranger');
await certify('ca', 'root');
await certify('end', 'ca', { ca: false });
await certify('byEnd', 'end', { ca: false });
await certify('lister', 'root', { keyUsage: ['cRLSign'] });
await certify('certifier', 'root', { keyUsage: ['keyCertSign'] });
await certify('twin', undefined, { subject: 'CN=root' });
await certify('byTwin', 'twin');
for (const by of ['lister', 'certifier']) {
  await certify(`${by}.crt`, by);
  const nextUpdate = new Date(Date.now() + 1e9);
  files[`${by}.crl`] = (await createCrl(keys, { ...holders[by], number: 1, nextUpdate })).export();
}

const rejected = (pem) =>
  armour(
    'TRUSTED CERTIFICATE',
    Buffer.concat([unarmour(pem), der.encode(der.sequence(der.explicit(0, der.oid('1.3.6.1.5.5.7.3.1'))))]),
  );
const damaged = (name) => flipped(unarmour(files[name]), -1);
const withUnknownKey = (encoded) => flipped(encoded, encoded.indexOf('2b65700321', 'hex') + 2, 0x0f);
/** The CA's certificate with a changed body, which the root has signed all the same. */
async function caWith(change) {
  const [body, algorithm] = fieldsOf(unarmour(files.ca));
  const changed = change(Buffer.from(body));
  return armour(
    'CERTIFICATE',
    der.sequence(changed, algorithm, der.bitString(await holders.root.key.sign(changed))),
  );
}
const withBrokenKeyUsage = (encoded) =>
  flipped(encoded, encoded.indexOf('551d0f0101ff0404', 'hex') + 8, 0x07);
const ssh = (name) => String(fixture(name));
const [type, blob] = ssh('ssh-more/user-cert.pub').split(' ');
const sshCa = ssh('ssh/ed25519-256.pub');

// RFC 5652 section 5.1, with one certificate and one signer.
const signedMessage = der.sequence(
  der.oid('1.2.840.113549.1.7.2'),
  der.explicit(
    0,
    der.sequence(
      der.integer(1),
      der.element(Tag.set, []),
      der.sequence(der.oid('1.2.840.113549.1.7.1')),
      der.explicit(0, unarmour(files.root)),
      der.element(Tag.set, [der.sequence(der.integer(1))]),
    ),
  ),
);

const folder = folderWith({
  ...files,
  'root.damaged': damaged('root'),
  'ca.damaged': damaged('ca'),
  'root.rejected': rejected(files.root),
  'end.rejected': rejected(files.end),
  'ca.brokenUsage': await caWith(withBrokenKeyUsage),
  'ca.unknownKey': await caWith(withUnknownKey),
  'ca.unknownKey.rejected': rejected(await caWith(withUnknownKey)),
  'root.key': holders.root.key.export(),
  'end.key': holders.end.key.export(),
  'end+key': files.end + holders.end.key.export(),
  'end+junk': `${files.end}-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n`,
  'root+junk': `${files.root}-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n`,
  csr: (await createRequest(keys, { key: holders.end.key, subject: 'CN=end' })).export(),
  junk: 'hello',
  message: der.encode(signedMessage),
  ssh: `${type} ${blob}`,
  'ssh.damaged': `${type} ${flipped(Buffer.from(blob, 'base64'), -1).toString('base64')}`,
  sshCa,
  'sshCa.revoked': `@revoked * ${sshCa}`,
  'sshKey.revoked': `@revoked * ${ssh('ssh/ecdsa-256.pub')}`,
  'root+unreadable': files.root + rejected(armour('CERTIFICATE', withUnknownKey(unarmour(files.root)))),
});

test.each([
  ['end ca root', 'good good good', 0],
  ['end ca --issuer root', 'good good', 0],
  ['ca --issuer root.key', 'good', 0],
  ['root --issuer root.key', 'good', 0],
  ['end+key --issuer ca', 'good', 0],
  ['ca --issuer root+junk', 'good', 0],
  ['csr --issuer end.key', 'good', 0],
  ['ca.unknownKey --issuer root', 'good', 0],
  ['ssh', 'good', 0],
  ['ssh --issuer sshCa', 'good', 0],

  ['root.damaged', 'bad', 1],
  ['end ca.damaged --issuer root', 'bad bad', 1],
  ['end ca root --issuer stranger', 'bad bad bad', 1],
  ['byTwin twin --issuer root', 'bad bad', 1],
  ['byEnd end ca --issuer root', 'bad good good', 1],
  ['lister.crl lister.crt lister --issuer root', 'good bad good', 1],
  ['certifier.crl certifier.crt certifier --issuer root', 'bad good good', 1],
  ['ca --issuer root --issuer root.rejected', 'bad', 1],
  ['ca root.rejected --issuer root', 'bad bad', 1],
  ['end end.rejected --issuer ca', 'bad bad', 1],
  ['ca.unknownKey.rejected --issuer root', 'bad', 1],
  ['end ca.brokenUsage --issuer root', 'bad good', 1],
  ['ssh.damaged --issuer sshCa', 'bad', 1],
  ['ssh --issuer root', 'bad', 1],
  ['ssh --issuer sshCa --issuer sshCa.revoked', 'bad', 1],
  ['ssh --issuer sshCa --issuer sshKey.revoked', 'bad', 1],

  ['end', 'unknown', 2],
  ['end ca root --issuer ca', 'good unknown unknown', 2],
  ['csr --issuer root', 'unknown', 2],
  ['root end.key', 'good unknown', 2],
  ['end+junk --issuer ca', 'good unknown', 2],
  ['message', 'unknown', 2],
  ['junk', 'unknown', 2],
  ['ca --issuer root --issuer junk', '', 2],
  ['ca --issuer root+unreadable', '', 2],
])('verify %s: %s', async (words, verdicts, status) => {
  const given = words.split(' ').map((word) => (word.startsWith('--') ? word : join(folder, word)));
  const result = await run(['--no-config', 'verify', ...given]);
  expect([result.stdout.match(/^\w+/gm)?.join(' ') ?? '', result.status]).toEqual([verdicts, status]);
});
