// A program written against 0.1.2. It never changes: every later release must compile and run it.
import assert from 'node:assert/strict';
import { bytes, definePack, type SignatureFormat } from '@keyslot/core';
import {
  allPacks,
  createCertificate,
  createCrl,
  createKeyslot,
  createTrustStore,
  KeyslotError,
  signFile,
  type UntrustedReason,
  verifyFile,
} from 'keyslot';

const hex: SignatureFormat = {
  name: 'hex',
  help: 'a raw signature in hexadecimal',
  recognizes: (signature) => new TextDecoder().decode(signature).startsWith('hex '),
  sign: async ({ key, data, options }) => `hex ${bytes.toHex(await key.sign(data, options.signature))}`,
  async verify({ signature, data, trusted: [first], accept }) {
    assert.ok(data && first);
    const signer = await accept({ key: first.key });
    await signer.key.verify(data, bytes.fromHex(new TextDecoder().decode(signature).slice(4)));
    return { signers: [signer] };
  },
};
const pack = definePack({
  name: 'hex',
  register({ addSignatureFormat, keys: host }) {
    assert.equal(typeof host.rawKey, 'function');
    addSignatureFormat(hex);
  },
});

const keys = createKeyslot({ packs: [...allPacks, pack], limits: { maxChainDepth: 2 } });
const [caKey, key] = [await keys.generateKey('ED448'), await keys.generateKey('EC')];
await caKey.verify(new Blob(['data']), await caKey.sign('data', { context: 'a' }), { context: 'a' });
assert.equal(
  key.export({ format: 'jwks-public', alg: 'ES256', use: 'sig', kid: 'one' }).keys[0]?.d,
  undefined,
);

const issuer = await createCertificate(keys, { key: caKey, subject: 'CN=CA', ca: true });
const renew = await createCertificate(keys, {
  key: caKey,
  issuer,
  publicKey: key,
  altNames: ['example.com'],
});
const certificate = await createCertificate(keys, { key: caKey, issuer, renew });
const crls = [await createCrl(keys, { key: caKey, issuer, number: 1, nextUpdate: issuer.notAfter })];
const trust = createTrustStore(keys, issuer);
const { chain } = await trust.validate(certificate, { purpose: 'serverAuth', host: 'example.com', crls });
assert.equal(chain.length, 2);
await assert.rejects(trust.validate(certificate, { purpose: 'any', host: 'example.org' }), (error) => {
  const reason: UntrustedReason | undefined = error instanceof KeyslotError ? error.reason : undefined;
  return reason === 'host-mismatch';
});

for (const format of ['raw', 'ssh', 'hex']) {
  const signature = await signFile(keys, new Blob(['data']).stream(), { key, format });
  assert.equal((await verifyFile(keys, signature, { data: 'data', key: certificate })).format, format);
}
const attached = await signFile(keys, 'data', { key, format: 'cms', certificate, attached: true, der: true });
const { content, signers } = await verifyFile(keys, attached, {
  trust,
  validation: { purpose: 'codeSigning' },
});
assert.deepEqual([new TextDecoder().decode(content), signers[0]?.chain?.length], ['data', 2]);
