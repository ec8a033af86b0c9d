// The main job, for every project: read, unlock, convert, sign, issue and validate. It uses only what it is handed.
const samples = require('./samples.json');

function expectSame(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, and got ${actual}.`);
}

async function signAndTrust({ createCertificate, createTrustStore, signFile, verifyFile }, keys, key) {
  const certificate = await createCertificate(keys, { key, subject: 'CN=é', altNames: ['a.example'] });
  const trust = createTrustStore(keys, certificate.export());
  const validate = (host) => trust.validate(certificate.export(), { purpose: 'serverAuth', host });
  expectSame((await validate('a.example')).chain.length, 1);
  expectSame(await validate('b.example').catch((error) => error.code), 'UNTRUSTED');

  const bytes = Uint8Array.from('data', (letter) => letter.charCodeAt(0));
  async function* stream() {
    yield bytes;
  }
  for (const options of [{ format: 'raw' }, { format: 'ssh' }, { format: 'cms', certificate }]) {
    const signature = await signFile(keys, 'data', { key, ...options });
    const verify = (data) => verifyFile(keys, signature, { data, key: certificate });
    for (const data of ['data', bytes, bytes.slice().buffer, stream()]) await verify(data);
    expectSame(await verify('other').catch((error) => error.code), 'BAD_SIGNATURE');
  }
}

exports.job = async (keyslot, keys) => {
  const { createCertificate, readCertificate } = keyslot;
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
  for (const key of [rsa, ec, ssh]) await signAndTrust(keyslot, keys, key);
  return 'done';
};

/** For an instance that was loaded from the .keyslotrc.json beside this file. */
exports.configured = (keys) => {
  expectSame(keys.packs.at(-1), 'local-pack');
  expectSame(keys.read(samples.ec)[0].key.bits, 256);
  expectSame(keys.read(samples.rsa)[0].error.code, 'POLICY');
  return 'done';
};
