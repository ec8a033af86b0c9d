// A program written against 0.1.0, as built from commit 463145e. It never changes: every later release must compile and run it.
import assert from 'node:assert/strict';
import { createPublicKey, verify } from 'node:crypto';
import { bytes, definePack, type Format, type OptionNames, type Passphrase } from '@keyslot/core';
import { type ConformanceOptions, conformanceTests } from '@keyslot/core/testing';
import edwards from '@keyslot/algo-edwards';
import {
  allPacks,
  createCertificate,
  createCrl,
  createKeyslot,
  type CrlOptions,
  loadKeyslot,
  sortChain,
} from 'keyslot';

const described: Format = {
  name: 'described',
  writes: [{ format: 'described', help: 'The algorithm, as JSON' }],
  write: (key) => ({ algorithm: key.algorithm }),
};
const slow: Format = {
  name: 'slow',
  writes: [{ format: 'slow', help: 'The public value, after a pause' }],
  *write(key) {
    yield;
    return bytes.toHex(key.export({ format: 'raw-public' }));
  },
};
const names: OptionNames = { export: { label: { type: 'string', help: 'A label' } }, formats: ['described'] };
const pack = definePack({
  name: 'own',
  register({ addFormat, registry }) {
    addFormat(described);
    addFormat(slow);
    registry.addOptions(names);
  },
});

const keys = createKeyslot({ packs: [...allPacks, pack] });
const key = await keys.generateKey('ED25519');
const theirs = createPublicKey(key.publicKey().export());
assert.deepEqual(key.publicKey().export({ format: 'described' }), { algorithm: 'ED25519' });
assert.equal(
  await key.publicKey().exportAsync({ format: 'slow' }),
  theirs.export({ type: 'spki', format: 'der' }).subarray(-32).toString('hex'),
);
assert.equal(
  keys.exportAll([key.publicKey()], { format: 'jwks' }).keys[0]?.x,
  theirs.export({ format: 'jwk' }).x,
);
assert.deepEqual(keys.audit([key]), []);

const remote = keys.externalKey(key.publicKey(), ({ data }) => key.sign(data));
assert.ok(verify(null, Buffer.from('data'), theirs, await remote.sign('data')));

const issuer = await createCertificate(keys, { key: remote, subject: 'CN=CA', ca: true });
const leafKey = await keys.generateKey('EC', { curve: 'P-256' });
const leaf = await createCertificate(keys, { key, issuer, publicKey: leafKey, subject: 'CN=leaf' });
assert.deepEqual(
  sortChain([issuer, leaf]).map(({ subject }) => subject),
  ['CN=leaf', 'CN=CA'],
);

const store = await keys.exportAllAsync([leafKey, leaf, issuer], { format: 'pkcs12', passphrase: 'sesame' });
const passphrase: Passphrase = ['wrong', 'sesame'];
assert.ok((await keys.unlockKey(store, passphrase)).equals(leafKey));

const nextUpdate = new Date('2099-01-01');
const previous = await createCrl(keys, { key, issuer, number: 1, nextUpdate });
const options: CrlOptions = {
  key,
  issuer,
  previous,
  nextUpdate,
  revoked: [{ serialNumber: '2A', date: new Date(0), reason: 'superseded' }],
};
const crl = await createCrl(keys, options);
assert.deepEqual([crl.number, [...crl.revoked()].map(({ reason }) => reason)], [2n, ['superseded']]);

const kit: ConformanceOptions = { pack: edwards, samples: [key.export()], passphrase: ['one', 'two'] };
assert.ok(conformanceTests(kit).length > 0);
assert.deepEqual((await loadKeyslot({ config: { packs: [edwards] } })).packs, ['@keyslot/algo-edwards']);
