// The main job, for every project: read, unlock, convert, sign, and issue. It uses only what it is handed.
const samples = require('./samples.json');

function expectSame(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, and got ${actual}.`);
}

exports.job = async ({ createCertificate, readCertificate }, keys) => {
  const rsa = keys.readKey(samples.rsa.replaceAll('\n', '\\n'));
  expectSame(keys.readKey(rsa.export({ format: 'jwk' })).export(), samples.rsa);
  const ec = await keys.unlockKey(samples.pfx, 'sesame');
  expectSame(ec.export(), samples.ec);
  ec.check();
  const ssh = await keys.unlockKey(samples.ssh, 'sesame');
  const fresh = await keys.generateKey('ML-DSA-44');
  for (const [key, signature] of [[rsa], [rsa, { padding: 'pss' }], [ec], [ssh], [fresh]]) {
    const made = await createCertificate(keys, { key, signature, subject: 'CN=é', altNames: ['a.example'] });
    const certificate = readCertificate(keys, made.export());
    await certificate.verify(key.publicKey());
    expectSame(certificate.subject, 'CN=é');
    const refusal = await key
      .verify('other', await key.sign('data', signature), signature)
      .catch((error) => error);
    expectSame(refusal?.code, 'BAD_SIGNATURE');
  }
  expectSame(
    (await keys.unlockKey(ec.export({ passphrase: 'é', iterations: 10 }), 'é')).export(),
    samples.ec,
  );
  return 'done';
};

/** For an instance that was loaded from the .keyslotrc.json beside this file. */
exports.configured = (keys) => {
  expectSame(keys.packs.at(-1), 'local-pack');
  expectSame(keys.read(samples.ec)[0].key.bits, 256);
  expectSame(keys.read(samples.rsa)[0].error.code, 'POLICY');
  return 'done';
};
