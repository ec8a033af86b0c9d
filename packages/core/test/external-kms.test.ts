import { constants, createPublicKey, generateKeyPairSync, sign, verify, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { compactVerify } from 'jose';
import { createCertificate, Slots } from 'keyslot';
import {
  coded,
  failure,
  folderWith,
  instance,
  key,
  keys,
  pem,
  recorded,
  ROOT,
  spawn,
  withOpenssl,
} from '#support';

/** The recipe itself, as the docs print it. */
async function recipe(title) {
  const page = readFileSync(join(ROOT, 'docs/kms.md'), 'utf8');
  const text = page.split(`title="${title}"\n`)[1].split('```')[0];
  return Object.values(await import(`data:text/javascript,${encodeURIComponent(text)}`))[0];
}

/** OpenSSL signs a digest, in DER, and refuses one of the wrong length as the services do. */
function signDigest(name, hash, bits, isPss) {
  const cwd = folderWith({ key: pem(name), hash });
  const options = [`digest:sha${bits}`, ...(isPss ? ['rsa_padding_mode:pss', 'rsa_pss_saltlen:digest'] : [])];
  const args = ['pkeyutl', '-sign', '-inkey', 'key', '-in', 'hash', '-out', 'out'];
  expect(
    spawn('openssl', [...args, ...options.flatMap((option) => ['-pkeyopt', option])], { cwd }).status,
  ).toBe(0);
  return readFileSync(join(cwd, 'out'));
}

function sideBySide(der, width) {
  const start = der[1] > 0x80 ? 3 : 2;
  const end = start + 2 + der[start + 1];
  const padded = (digits) => Buffer.concat([Buffer.alloc(width), digits]).subarray(-width);
  return Buffer.concat([padded(der.subarray(start + 2, end)), padded(der.subarray(end + 2))]);
}

const publicOf = (name) => createPublicKey(pem(name));
const CURVE_DIGESTS = { 'ec-P-256': 256, 'ec-P-384': 384, 'ec-P-521': 512 };

const SERVICES = {
  async aws(name) {
    const SigningAlgorithms = CURVE_DIGESTS[name]
      ? [`ECDSA_SHA_${CURVE_DIGESTS[name]}`]
      : ['PKCS1_V1_5', 'PSS'].flatMap((padding) =>
          [256, 384, 512].map((bits) => `RSASSA_${padding}_SHA_${bits}`),
        );
    const PublicKey = publicOf(name).export({ type: 'spki', format: 'der' });
    const kms = {
      getPublicKey: () => ({ KeyId: 'arn', PublicKey, SigningAlgorithms }),
      sign({ KeyId, Message, MessageType, SigningAlgorithm }) {
        expect([KeyId, MessageType]).toEqual(['arn', 'DIGEST']);
        expect(SigningAlgorithms).toContain(SigningAlgorithm);
        return {
          Signature: signDigest(name, Message, SigningAlgorithm.slice(-3), SigningAlgorithm.includes('PSS')),
        };
      },
    };
    return (await recipe('aws.mjs'))(keys, kms, 'alias/a');
  },
  async google(name, alg) {
    const [scheme, bits] = [alg.slice(0, 2), alg.slice(2)];
    const algorithm = `${{ ES: `EC_SIGN_P${bits}`, PS: 'RSA_SIGN_PSS_2048', RS: 'RSA_SIGN_PKCS1_2048' }[scheme]}_SHA${bits}`;
    const client = {
      getPublicKey: () => [{ pem: recorded(name).spki, algorithm }],
      asymmetricSign: ({ digest }) => [
        { signature: signDigest(name, digest[`sha${bits}`], bits, scheme === 'PS') },
      ],
    };
    return (await recipe('google.mjs'))(keys, client, 'version');
  },
  async azure(name) {
    const { kty, crv, ...numbers } = publicOf(name).export({ format: 'jwk' });
    const members = Object.fromEntries(
      Object.entries(numbers).map(([member, text]) => [member, Buffer.from(text, 'base64url')]),
    );
    const client = {
      sign(algorithm, hash) {
        expect(algorithm).toMatch(crv ? `ES${CURVE_DIGESTS[name]}` : /^[RP]S(256|384|512)$/);
        const der = signDigest(name, hash, algorithm.slice(2), algorithm.startsWith('PS'));
        return { result: crv ? sideBySide(der, members.x.length) : der };
      },
    };
    return (await recipe('azure.mjs'))(keys, client, { key: { kty: `${kty}-HSM`, crv, ...members } });
  },
};

const CASES = [
  ['ES256', 'ec-P-256', { dsaEncoding: 'ieee-p1363' }],
  ['ES384', 'ec-P-384', { dsaEncoding: 'ieee-p1363' }],
  ['ES512', 'ec-P-521', { dsaEncoding: 'ieee-p1363' }],
  ['PS256', 'rsa-2048', { padding: 'pss' }],
  ['RS512', 'rsa-2048', { digest: 'SHA-512' }],
];

withOpenssl('against mocks of the services', () => {
  test.each(
    Object.keys(SERVICES)
      .flatMap((service) => CASES.map((each) => [service, ...each]))
      .filter(([service, alg]) => service !== 'google' || alg !== 'ES512'),
  )('the recipe for %s makes a long %s token, and a certificate', async (service, alg, name, options) => {
    const held = await SERVICES[service](name, alg);
    await held.checkAsync();
    const part = (bytes) => Buffer.from(bytes).toString('base64url');
    const body = `${part(JSON.stringify({ alg }))}.${part('m'.repeat(5000))}`;
    const { payload } = await compactVerify(
      `${body}.${part(await held.sign(body, options))}`,
      publicOf(name),
    );
    expect(payload).toHaveLength(5000);
    const certificate = await createCertificate(keys, { key: held, subject: 'CN=a' });
    expect(new X509Certificate(certificate.export()).verify(publicOf(name))).toBe(true);
  });
});

const signerOf = (name, settings = {}) =>
  jest.fn(({ data, options }) => sign(options.digest ?? null, data, { key: pem(name), ...settings }));
const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING };

test('PSS is asked for in full, and an answer with another salt length is refused', async () => {
  const signer = signerOf('rsa-2048', { ...PSS, saltLength: 20 });
  const held = keys.externalKey(recorded('rsa-2048').spki, signer);
  await expect(held.sign('m', { padding: 'pss' })).rejects.toEqual(coded('BAD_SIGNATURE'));
  expect(signer.mock.calls[0][0].options).toEqual({
    padding: 'pss',
    digest: 'sha256',
    mgf1Digest: 'sha256',
    saltLength: 32,
  });
  await held.sign('m', { saltLength: 20 });
});

test.each([
  ['rsa-2048', { mgf1Digest: 'sha1' }, {}, 'POLICY'],
  ['rsa-2048', {}, { signOptions: { digest: 'sha1' } }, 'POLICY'],
  ['rsa-2048', { saltLength: -1 }, {}, 'INVALID_ARGUMENT'],
  ['rsa-2048', { saltLength: 300 }, {}, 'UNSUPPORTED_OPERATION'],
  ['rsa-2048', { padding: 'oaep' }, {}, 'INVALID_ARGUMENT'],
  ['rsa-2048', { padding: 'pkcs1' }, { signOptions: { padding: 'pss' } }, 'UNSUPPORTED_OPERATION'],
  ['rsa-2048', { saltLength: 32 }, { signOptions: { padding: 'pkcs1' } }, 'UNSUPPORTED_OPERATION'],
  ['ec-P-384', { digest: 'sha256' }, { signOptions: { digest: 'sha384' } }, 'UNSUPPORTED_OPERATION'],
  ['ec-P-384', { signerId: 'a' }, {}, 'UNSUPPORTED_OPERATION'],
  ['ed25519', {}, { input: 'digest' }, 'UNSUPPORTED_OPERATION'],
])('%s with %j and %j never reaches the signer', async (name, options, settings, code) => {
  const signer = jest.fn();
  const held = instance({ policy: { denyDigests: ['sha1'] } }).externalKey(
    recorded(name).spki,
    signer,
    settings,
  );
  await expect(held.sign('m', options)).rejects.toEqual(coded(code));
  await expect(held.signItem(() => Uint8Array.of(1), options)).rejects.toEqual(coded(code));
  expect(signer).not.toHaveBeenCalled();
});

test.each([
  { input: 'hash' },
  { signOptions: { digets: 'sha256' } },
  { signOptions: { dsaEncoding: 'der' } },
])('externalKey refuses %j', (settings) =>
  expect(failure(() => keys.externalKey(recorded('ec-P-256').spki, jest.fn(), settings)).code).toBe(
    'INVALID_ARGUMENT',
  ),
);

test.each([
  ['ec', { namedCurve: 'P-521' }],
  ['dsa', { modulusLength: 2048 }],
])('either form of a %s answer becomes the one asked for', async (type, settings) => {
  const { publicKey, privateKey } = generateKeyPairSync(type, settings);
  for (const answered of ['der', 'ieee-p1363'])
    for (const dsaEncoding of ['der', 'ieee-p1363']) {
      const held = keys.externalKey(publicKey, ({ data }) =>
        sign('sha256', data, { key: privateKey, dsaEncoding: answered }),
      );
      expect(
        verify(
          'sha256',
          Buffer.from('m'),
          { key: publicKey, dsaEncoding },
          await held.sign('m', { dsaEncoding }),
        ),
      ).toBe(true);
    }
});

test('an SM2 signer needs the data, and its digest is checked first', async () => {
  const own = await keys.generateKey('SM2');
  const signer = jest.fn(({ data }) => own.sign(data, { dsaEncoding: 'ieee-p1363' }));
  await expect(keys.externalKey(own, signer, { input: 'digest' }).sign('m')).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION'),
  );
  await expect(keys.externalKey(own, signer).sign('m', { digest: 'sha256' })).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION'),
  );
  expect(signer).not.toHaveBeenCalled();
  await own.verify('m', await keys.externalKey(own, signer).sign('m'));
});

test('what a key states holds for its copies and for verify, and never for an item', async () => {
  const signer = signerOf('rsa-2048', { ...PSS, saltLength: 48 });
  const held = instance().readKey(
    keys.externalKey(recorded('rsa-2048').spki, signer, {
      signOptions: { digest: 'SHA-384', padding: 'pss' },
    }),
  );
  expect(held.defaultDigest()).toEqual({ digest: 'sha384', mandatory: true });
  const signature = await held.sign('m');
  await held.verify('m', signature);
  const item = await key('rsa-2048').signItem(() => Buffer.from('m'), { digest: 'sha384' });
  await held.verifyItem(item);
  await expect(held.verifyItem({ ...item, signature })).rejects.toEqual(coded('BAD_SIGNATURE'));
});

test('a pack without planExternal signs as before, and is not trusted with a digest', async () => {
  const own = instance();
  own.registry.extend('RSA', (method) => method.set(Slots.planExternal, undefined));
  const held = (settings) => own.externalKey(recorded('rsa-2048').spki, signerOf('rsa-2048'), settings);
  await key('rsa-2048').verify('m', await held().sign('m'));
  await expect(held({ input: 'digest' }).sign('m')).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
});
