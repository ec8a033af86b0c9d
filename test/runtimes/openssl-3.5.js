// Run on Node 26, whose OpenSSL is a second opinion on what every runtime made, and on post-quantum keys.
import assert from 'node:assert/strict';
import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { conformanceTests } from '@keyslot/core/testing';
import pq from '@keyslot/algo-pq';
import { createCertificate, createKeyslot, Services } from 'keyslot';

function assertSelfSigned(certificate, privateKey) {
  const parsed = new X509Certificate(certificate);
  assert.ok(
    parsed.verify(parsed.publicKey) && parsed.checkPrivateKey(privateKey),
    parsed.publicKey.asymmetricKeyType,
  );
}

const made = JSON.parse(readFileSync(process.argv[2], 'utf8'));
for (const { certificate, key } of made)
  assertSelfSigned(certificate, createPrivateKey({ key, passphrase: 'é' }));

// With no platform, so that OpenSSL is not judging its own work.
const keys = createKeyslot({ packs: [pq] });
keys.provide(Services.platform, { name: 'noble' });
const samples = [];
for (const { pemStr: name } of keys.registry) {
  const ours = await keys.generateKey(name);
  for (const privateForm of ['seed', 'expanded', 'both']) {
    const imported = createPrivateKey(ours.export({ privateForm }));
    assert.equal(imported.asymmetricKeyType, name.toLowerCase());
    assert.ok(keys.readKey(imported.export({ type: 'pkcs8', format: 'pem' })).equals(ours));
  }
  if (name.includes('DSA'))
    assertSelfSigned(
      (await createCertificate(keys, { key: ours, subject: 'CN=x' })).export(),
      createPrivateKey(ours.export()),
    );
  const { privateKey, publicKey } = generateKeyPairSync(name.toLowerCase());
  samples.push(privateKey.export({ type: 'pkcs8', format: 'pem' }));
  assert.equal(
    keys.readKey(samples.at(-1)).export({ type: 'spki' }),
    publicKey.export({ type: 'spki', format: 'pem' }),
  );
}
for (const { run } of conformanceTests({ pack: pq, samples })) await run();
console.log(
  `OpenSSL ${process.versions.openssl} accepts ${made.length} keys and certificates from those runs, and trades keys with us in ${samples.length} post-quantum sets, which pass the kit.`,
);
