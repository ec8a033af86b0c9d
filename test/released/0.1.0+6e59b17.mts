// A program written against 0.1.0, as built from commit 6e59b17. It never changes: every later release must compile and run it.
import assert from 'node:assert/strict';
import { createPublicKey, verify } from 'node:crypto';
import { bytes, definePack, type Format, type OptionNames } from '@keyslot/core';
import {
  allPacks,
  createCertificate,
  createCrl,
  createKeyslot,
  createRequest,
  type CrlOptions,
  KeyslotError,
  loadKeyslot,
  readCertificate,
} from 'keyslot';

const hex: Format = {
  name: 'hex',
  write: (key, { format }) =>
    format === 'hex' ? bytes.toHex(key.export({ format: 'raw-public' })) : undefined,
};
const labelled: Format = {
  name: 'labelled',
  write(key, options, context) {
    if (options.format !== 'labelled') return undefined;
    const text: string | Uint8Array | undefined = hex.write?.(key, { format: 'hex' }, context);
    return `${text?.length}:${text}`;
  },
};
const names: OptionNames = { export: ['label'] };
const pack = definePack({
  name: 'hex',
  register({ addFormat, registry }) {
    addFormat(hex);
    addFormat(labelled);
    registry.addOptions(names);
  },
});

const keys = createKeyslot({ packs: [...allPacks, pack] });
const key = await keys.generateKey('ED25519');
const theirs = createPublicKey(key.publicKey().export());
const point = theirs.export({ type: 'spki', format: 'der' }).subarray(-32).toString('hex');
assert.equal(key.export({ format: 'hex' }), point);
assert.equal(key.export({ format: 'labelled' }), `64:${point}`);
assert.equal(key.export({ format: 'jwk' }).x, theirs.export({ format: 'jwk' }).x);
assert.match(key.publicKey().export({ format: 'openssh' }).trim(), /^ssh-ed25519 /);

const signature = await key.sign('data');
assert.ok(verify(null, Buffer.from('data'), theirs, signature));
await assert.rejects(
  key.verify('other', signature),
  (error) => error instanceof KeyslotError && error.code === 'BAD_SIGNATURE',
);

const locked: string = key.export({ passphrase: 'sesame' });
assert.ok((await keys.unlockKey(locked, () => 'sesame')).equals(key));
await assert.rejects(keys.unlockKey(locked, 'wrong'), { code: 'BAD_PASSPHRASE' });

const issuer = await createCertificate(keys, { key, subject: 'CN=CA', ca: true });
const request = await createRequest(keys, {
  key: await keys.generateKey('EC', { curve: 'P-256' }),
  subject: 'CN=leaf',
});
const leaf = readCertificate(keys, (await createCertificate(keys, { key, issuer, request })).export());
await leaf.verify(issuer.publicKey);
assert.deepEqual([leaf.subject, leaf.issuer, leaf.publicKey.bits], ['CN=leaf', 'CN=CA', 256]);

const options: CrlOptions = {
  key,
  issuer,
  number: 1,
  nextUpdate: new Date('2099-01-01'),
  revoked: [{ serialNumber: '2A', date: new Date(0) }],
};
const crl = await createCrl(keys, options);
await crl.verify(key);
assert.deepEqual(
  [...crl.revoked()].map(({ serialNumber }) => serialNumber),
  options.revoked?.map(({ serialNumber }) => serialNumber),
);

assert.equal((await loadKeyslot({ configFile: false })).packs.length, allPacks.length);
