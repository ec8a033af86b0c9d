// One suite for every runtime. It uses nothing but Keyslot and the web platform.
import { bytes } from '@keyslot/core';
import {
  allPacks,
  createCertificate,
  createCrl,
  createKeyslot,
  createTrustStore,
  signFile,
  verifyFile,
  readCertificate,
  Services,
  sshFingerprint,
} from 'keyslot';

function same(actual, expected) {
  if (actual !== expected)
    throw new Error(`expected ${String(expected).slice(0, 60)}, got ${String(actual).slice(0, 60)}`);
}

async function refused(promise, code) {
  same(
    await promise.then(
      () => 'success',
      (error) => error.code,
    ),
    code,
  );
}

/** `files` maps each fixture's path to its content in base64. */
function* cases(keys, files) {
  const raw = (path) => bytes.decodeBase64(files[path]);
  const text = (path) => new TextDecoder().decode(raw(path));
  const matching = (pattern) => Object.keys(files).filter((path) => pattern.test(path));

  for (const path of matching(/^keys\/.*pem$/)) {
    yield [
      `read, print and convert ${path}`,
      () => {
        const [key, expected] = [keys.readKey(raw(path)), JSON.parse(text(path.replace(/pem$/, 'json')))];
        same(key.print('private'), expected.privateText);
        same(key.export({ type: 'spki' }), expected.spki);
        same(key.export({ type: 'traditional' }), expected.traditional ?? text(path));
        same(keys.readKey(text(path).replaceAll('\n', '\\n')).export(), text(path));
        if (key.bits <= 1024) key.check();
      },
    ];
  }
  for (const path of matching(/^encrypted\/(?!.*camellia|empty|non-ascii)/)) {
    yield [
      `unlock ${path}`,
      async () => {
        same((await keys.unlockKey(raw(path), 'sesame')).export(), text('keys/ec-P-256.pem'));
        await refused(keys.unlockKey(raw(path), 'wrong'), 'BAD_PASSPHRASE');
      },
    ];
  }
  for (const path of matching(/^ssh\/locked-aes/)) {
    yield [
      `unlock ${path}`,
      async () =>
        same(
          `${sshFingerprint(keys, await keys.unlockKey(raw(path), 'sesame'))}\n`,
          text('ssh/ed25519-256.fingerprint'),
        ),
    ];
  }
  for (const path of matching(/^signed\/.*\..*\.crt$/)) {
    yield [
      `verify ${path}`,
      async () => {
        const certificate = readCertificate(keys, raw(path));
        await certificate.verify(certificate.publicKey);
        const forged = certificate.export({ format: 'der' });
        forged[20] ^= 1;
        await refused(readCertificate(keys, forged).verify(certificate.publicKey), 'BAD_SIGNATURE');
      },
    ];
  }
  for (const path of matching(/^pq\/.*DSA/)) {
    const { spki, signature } = JSON.parse(text(path));
    yield [`verify ${path}`, () => keys.readKey(spki).verify('data', bytes.decodeBase64(signature))];
  }
}

const SIGNERS = [
  ['RSA', { bits: 2048 }],
  ['RSA-PSS', { bits: 2048 }],
  ['EC', {}],
  ['EC', { curve: 'P-521' }],
  ['EC', { curve: 'brainpoolP256r1' }],
  ['ED25519', {}],
  ['ED448', {}],
  ['ML-DSA-44', {}],
  ['SLH-DSA-SHA2-128f', {}],
];

/** Also returns what this runtime generated, encrypted and signed, for the runner to test elsewhere. */
export async function runSuite(files) {
  const keys = createKeyslot({ packs: allPacks, policy: { denyDigests: [] } });
  const made = [];
  const signing = SIGNERS.map(([algorithm, options]) => [
    `generate and sign with ${algorithm} ${JSON.stringify(options)}`,
    async () => {
      const key = await keys.generateKey(algorithm, options);
      const certificate = await createCertificate(keys, { key, subject: 'CN=é', ca: true });
      await certificate.verify(key);
      const leaf = await createCertificate(keys, {
        key,
        issuer: certificate,
        publicKey: key,
        altNames: ['a.test'],
      });
      const revoked = [{ serialNumber: leaf.serialNumber, date: new Date() }];
      const crls = await createCrl(keys, {
        key,
        issuer: certificate,
        number: 1,
        revoked,
        nextUpdate: leaf.notAfter,
      });
      const trust = createTrustStore(keys, certificate);
      await trust.validate(leaf, { purpose: 'serverAuth', host: 'a.test' });
      await refused(trust.validate(leaf, { purpose: 'any', crls }), 'UNTRUSTED');
      const [blob, format] = [new Blob([new Uint8Array(300_000)]), 'cms'];
      await verifyFile(keys, await signFile(keys, blob, { key, format, certificate }), {
        data: blob.stream(),
        key,
      });
      await key.verify(blob, await key.sign(blob.stream()));
      const chunks = () =>
        new ReadableStream({
          start(controller) {
            for (const part of ['a', 'b']) controller.enqueue(new TextEncoder().encode(part));
            controller.close();
          },
        });
      await key.verify('ab', await key.sign(chunks()));
      const begun = chunks();
      const reader = begun.getReader();
      await reader.read();
      reader.releaseLock();
      await refused(key.sign(begun), 'INVALID_ARGUMENT');
      made.push({
        certificate: certificate.export(),
        key: key.export({ passphrase: 'é', iterations: 1000 }),
      });
    },
  ]);
  const failures = [];
  const all = [...cases(keys, files), ...signing];
  for (const [name, run] of all) {
    try {
      await run();
    } catch (error) {
      failures.push(`${name}: ${error.message}`);
    }
  }
  return {
    platform: keys.resolve(Services.platform).name,
    passed: all.length - failures.length,
    failures,
    made,
  };
}
