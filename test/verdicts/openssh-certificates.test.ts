import { createHash, sign } from 'node:crypto';
import { bytes, wire } from '@keyslot/core';
import { coded, fixture, key, keys, pem } from '#support';
import { BAD, first, flipped } from './support.js';

const { mpint, string, uint32 } = wire;
const TYPE = 'ssh-ed25519-cert-v01@openssh.com';
const blobOf = (line) => Buffer.from(String(line).split(' ')[1], 'base64');
const publicBlob = (name) => blobOf(key(name).export({ format: 'openssh', type: 'spki' }));
const point = string(key('ed25519').export({ format: 'raw-public' }));

// OpenSSH's PROTOCOL.certkeys.
const bodyOf = (authority, nonce = '') =>
  bytes.concat(
    ...[TYPE, nonce].map(string),
    point,
    new Uint8Array(8),
    uint32(1),
    ...['id', ''].map(string),
    new Uint8Array(16),
    ...['', '', '', authority].map(string),
  );

function verify(body, [name, signature, ...more], by = undefined) {
  const blob = bytes.concat(body, string(bytes.concat(string(name), string(signature), ...more)));
  const [{ signed }] = keys.read(`${TYPE} ${bytes.encodeBase64(blob)}`);
  return signed.verify(by ?? signed.signer());
}

test.each(['ssh-more/user', 'ssh-more/host', 'ssh-more/rsa-sha256', 'ssh-more/by-dsa', 'ssh/ed25519-256'])(
  "ssh-keygen's %s is good under its own CA alone, and until it changes",
  async (name) => {
    const line = String(fixture(`${name}-cert.pub`));
    const [{ signed }] = keys.read(line);
    await signed.verify(signed.signer());
    await expect(signed.verify(key('ed25519'))).rejects.toEqual(BAD);
    const [changed] = keys.read(`${line.split(' ')[0]} ${flipped(blobOf(line), 50).toString('base64')}`);
    await expect(changed.signed.verify(signed.signer())).rejects.toEqual(BAD);
  },
);

test("a signature's name must be one of its CA's", async () => {
  const body = bodyOf(publicBlob('rsa-1024'));
  const signature = sign('sha256', body, pem('rsa-1024'));
  await verify(body, ['rsa-sha2-256', signature]);
  for (const name of ['rsa-sha2-512', 'ssh-rsa', 'ecdsa-sha2-nistp256', 'ssh-ed25519', 'rsa-sha2-256x', ''])
    await expect(verify(body, [name, signature])).rejects.toEqual(BAD);
});

test('an RSA signature may lack its leading zero, as in OpenSSH', async () => {
  const [authority, secret] = [publicBlob('rsa-1024'), key('rsa-1024').toKeyObject()];
  const body = first(
    (i) => bodyOf(authority, String(i)),
    (each) => sign('sha256', each, secret)[0] === 0,
  );
  await expect(
    verify(body, ['rsa-sha2-256', sign('sha256', body, secret).subarray(1)]),
  ).resolves.toBeUndefined();
});

test('nothing may follow a signature, or its r and s, and neither may hold part of the other', async () => {
  const [name, body] = ['ecdsa-sha2-nistp256', bodyOf(publicBlob('ec-P-256'))];
  const fixed = first(
    () => sign('sha256', body, { key: pem('ec-P-256'), dsaEncoding: 'ieee-p1363' }),
    (each) => each[0] !== 0 && each[32] !== 0,
  );
  const splitAt = (at) => bytes.concat(mpint(fixed.subarray(0, at)), mpint(fixed.subarray(at)));
  await verify(body, [name, splitAt(32)]);
  await expect(verify(body, [name, splitAt(32), uint32(0)])).rejects.toEqual(coded('MALFORMED'));
  await expect(verify(body, [name, bytes.concat(splitAt(32), uint32(0))])).rejects.toEqual(
    coded('MALFORMED'),
  );
  for (const at of [31, 33])
    await expect(verify(body, [name, splitAt(at)])).rejects.toEqual(coded('BAD_SIGNATURE', /too long/));
});

test("a security key's signature covers its application, flags and counter", async () => {
  const name = 'sk-ssh-ed25519@openssh.com';
  const sha256 = (value) => createHash('sha256').update(value).digest();
  const body = bodyOf(bytes.concat(string(name), point, string('ssh:')));
  const counted = Uint8Array.of(1, 0, 0, 0, 9);
  const madeFor = (application) =>
    sign(null, bytes.concat(sha256(application), counted, sha256(body)), pem('ed25519'));
  await verify(body, [name, madeFor('ssh:'), counted]);
  for (const signature of [
    [name, madeFor('web:'), counted],
    [name, madeFor('ssh:'), flipped(counted, -1)],
    [name, sign(null, body, pem('ed25519')), counted],
    ['ssh-ed25519', sign(null, body, pem('ed25519'))],
  ])
    await expect(verify(body, signature)).rejects.toEqual(BAD);
});

test('a CA may not be a certificate', async () => {
  const body = bodyOf(blobOf(fixture('ssh/ed25519-256-cert.pub')));
  const signer = keys.readKey(fixture('ssh/ed25519-256'));
  await expect(verify(body, ['ssh-ed25519', await signer.sign(body)], signer)).rejects.toEqual(
    coded('BAD_SIGNATURE', /certificate itself/),
  );
});

test('a CA that is marked @revoked vouches for nothing', async () => {
  const [{ signed }] = keys.read(fixture('ssh-more/user-cert.pub'));
  const marked = (mark) => keys.read(`${mark} * ${fixture('ssh/ed25519-256.pub')}`)[0].key;
  await signed.verify(marked('@cert-authority'));
  await expect(signed.verify(marked('@revoked'))).rejects.toEqual(coded('BAD_SIGNATURE', /revoked/));
});
