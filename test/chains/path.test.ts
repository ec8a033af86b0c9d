import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { der, DerReader } from '@keyslot/core';
import { createCertificate, createKeyslot, createTrustStore, Services } from 'keyslot';
import edwards from '@keyslot/algo-edwards';
import { instance, key, keys, pem } from '#support';
import { authority, certificate, day, extension, keyFor, name, NOW } from '../support/pki.js';
import { line, outcome, verdict, verdictOfLine } from '../support/validating.js';

const UNKNOWN = extension('1.2.3.4', der.NULL, true);
const rsa = createPrivateKey(pem('rsa-2048'));
const shortRsa = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey;

test.each([
  ['ok', [{}, {}, {}]],
  ['expired Leaf', [{}, {}, { until: new Date(NOW - 1000) }]],
  ['ok', [{}, {}, { from: NOW, until: NOW }], { at: new Date(+NOW + 999) }],
  ['not-yet-valid Leaf', [{}, {}, { from: new Date(+NOW + 1000) }]],
  ['expired A', [{}, { until: day(-1) }, {}]],
  ['expired Root', [{ until: day(-1) }, {}, {}]],
  ['not-yet-valid Root', [{ from: day(1) }, {}]],
  ['bad-signature Leaf', [{}, {}, { signer: keyFor('other') }]],
  ['bad-signature A', [{}, { signer: keyFor('other') }, {}]],
  ['ok', [{ signer: keyFor('other') }, {}]],
  ['not-a-ca A', [{}, { ca: false }, {}]],
  ['not-a-ca A', [{}, { ca: undefined, usage: ['keyCertSign'] }, {}]],
  ['not-a-ca A', [{}, { version: 1, bare: true }, {}]],
  ['not-a-ca Root', [{}, { subject: 'Root', version: 1, bare: true }, {}]],
  ['not-a-ca Root', [{ ca: false }, {}]],
  ['not-a-ca Root', [{ ca: undefined }, {}]],
  [
    'ok',
    [
      { version: 1, bare: true },
      { version: 1, bare: true },
    ],
  ],
  ['key-usage A', [{}, { usage: ['cRLSign'] }, {}]],
  ['key-usage Root', [{ usage: ['digitalSignature'] }, {}]],
  ['ok', [{ usage: false }, { usage: false }, {}]],
  ['ok', [{ pathLength: 1 }, { pathLength: 0 }, { ca: true }]],
  ['path-length A', [{ pathLength: 0 }, {}, {}]],
  ['path-length B', [{}, { pathLength: 0 }, {}, {}]],
  ['path-length B', [{ pathLength: 1 }, { pathLength: 5 }, {}, {}]],
  ['path-length B', [{ pathLength: 5 }, { pathLength: 0 }, {}, {}]],
  ['ok', [{}, { pathLength: 0 }, { subject: 'A' }, {}]],
  ['unknown-critical-extension Leaf', [{}, { extensions: [UNKNOWN] }]],
  ['unknown-critical-extension A', [{}, { extensions: [UNKNOWN] }, {}]],
  ['unknown-critical-extension Root', [{ extensions: [UNKNOWN] }, {}]],
  ['ok', [{}, { extensions: [extension('1.2.3.4', der.NULL)] }]],
  ['malformed Leaf', [{}, { extensions: [extension('1.2.3', der.NULL), extension('1.2.3', der.NULL)] }]],
  ['malformed A', [{}, { extensions: [extension(30, der.NULL)] }, {}]],
  ['malformed A', [{}, { permit: [] }, {}]],
  ['malformed A', [{}, { version: 1 }, {}]],
  ['malformed Leaf', [{}, { version: 2 }]],
  ['malformed Leaf', [{}, { version: 4 }]],
  ['malformed Leaf', [{}, { names: [] }]],
  ['malformed Leaf', [{}, { names: [der.element(0xa2, [der.NULL])] }]],
  [
    'malformed Leaf',
    [{}, { spki: der.sequence(der.algorithm('1.3.101.112'), der.bitString(new Uint8Array(3))) }],
  ],
  ['missing-issuer Leaf', [{}, { subject: '' }, {}]],
])('%s: case %#', async (expected, specs, options = {}) => {
  expect(await verdictOfLine(specs, options)).toBe(expected);
});

describe('purposes', () => {
  test.each([
    ['ok', 'serverAuth', [{}, {}, {}]],
    ['ok', 'serverAuth', [{}, { purposes: ['2.5.29.37.0'] }, { purposes: ['clientAuth', 'serverAuth'] }]],
    ['purpose Leaf', 'serverAuth', [{}, {}, { purposes: ['clientAuth'] }]],
    ['purpose Leaf', 'serverAuth', [{}, { purposes: [] }]],
    ['purpose A', 'serverAuth', [{}, { purposes: ['clientAuth'] }, { purposes: ['serverAuth'] }]],
    ['purpose Root', 'serverAuth', [{ purposes: ['clientAuth'] }, {}]],
    ['ok', 'any', [{}, { purposes: ['clientAuth'] }, { purposes: ['serverAuth'], usage: ['cRLSign'] }]],
    ['ok', '1.2.3', [{}, { purposes: ['1.2.3'], usage: ['dataEncipherment'] }]],
    ['purpose Leaf', '1.2.3', [{}, { purposes: ['1.2.3.4'] }]],
    ['key-usage Leaf', '1.3.6.1.5.5.7.3.1', [{}, { ca: true }]],
  ])('%s for %s: case %#', async (expected, purpose, specs) => {
    expect(await verdictOfLine(specs, { purpose })).toBe(expected);
  });

  test.each(
    Object.entries({
      serverAuth: 'digitalSignature keyEncipherment keyAgreement',
      clientAuth: 'digitalSignature keyAgreement',
      codeSigning: 'digitalSignature',
      emailProtection: 'digitalSignature nonRepudiation keyEncipherment keyAgreement',
      timeStamping: 'digitalSignature nonRepudiation',
      OCSPSigning: 'digitalSignature nonRepudiation',
    }),
  )('%s takes a key for %s', async (purpose, expected) => {
    const fitting = [];
    for (const usage of [
      'digitalSignature',
      'nonRepudiation',
      'keyEncipherment',
      'dataEncipherment',
      'keyAgreement',
    ])
      if ((await verdictOfLine([{}, { usage: [usage] }], { purpose })) === 'ok') fitting.push(usage);
    expect(fitting.join(' ')).toBe(expected);
  });
});

describe('strength', () => {
  const strict = instance({ policy: { minSecurityBits: 112 } });
  test.each([
    ['weak-key Leaf', [{}, { key: shortRsa }]],
    ['weak-key A', [{}, { key: shortRsa }, {}]],
    ['weak-key Root', [{ key: shortRsa }, {}]],
    ['ok', [{ key: shortRsa }, {}], { minSecurityBits: 80 }],
    ['weak-key Root', [{ key: shortRsa }, {}], { minSecurityBits: 0, keys: strict }],
    ['weak-key Root', [{ key: rsa }, {}], { minSecurityBits: 113 }],
    ['ok', [{ key: rsa, digest: 'md5' }, {}]],
    ['weak-signature Leaf', [{ key: rsa }, { digest: 'sha1' }]],
    ['ok', [{ key: rsa }, { digest: 'sha1' }], { minSecurityBits: 63 }],
    ['weak-signature Leaf', [{ key: rsa }, { digest: 'sha1' }], { minSecurityBits: 0, keys: strict }],
    ['weak-signature Leaf', [{ key: rsa }, { digest: 'md5' }], { minSecurityBits: 0 }],
    ['weak-key Leaf', [{}, { key: rsa }], { keys: instance({ policy: { algorithms: ['ED25519'] } }) }],
  ])('%s: case %#', async (expected, specs, options = {}) => {
    expect(await verdictOfLine(specs, options)).toBe(expected);
  });

  test('a policy that is tightened reaches a store that exists', async () => {
    const own = instance();
    const [root, leaf] = line({ key: rsa }, {});
    const trust = createTrustStore(own, root.pem);
    await trust.validate(leaf.pem, { purpose: 'any', at: NOW });
    own.provide(Services.policy, { algorithms: ['ED25519'], minSecurityBits: 0, denyDigests: [] });
    await expect(trust.validate(leaf.pem, { purpose: 'any', at: NOW })).rejects.toMatchObject({
      code: 'UNTRUSTED',
    });
  });
});

describe('algorithms', () => {
  test.each(['ML-DSA-44', 'ED448', 'RSA-PSS', 'sm2'])('%s signs a chain', async (algorithm) => {
    const own = await (algorithm === 'sm2'
      ? keys.generateKey('EC', { curve: 'SM2' })
      : keys.generateKey(algorithm, algorithm === 'RSA-PSS' ? { bits: 2048 } : {}));
    const issuer = await createCertificate(keys, { key: own, subject: 'CN=Root', ca: true });
    const leaf = await createCertificate(keys, {
      key: own,
      issuer,
      publicKey: key('ed25519'),
      subject: 'CN=Leaf',
    });
    expect(await verdict(leaf, [issuer], { at: undefined })).toBe('ok');
  });

  test.each([[[{ key: rsa }, {}]], [[{}, { key: rsa }, {}]], [[{}, { key: rsa }]]])(
    'one with no pack is no verdict: case %#',
    async (specs) => {
      expect(await verdictOfLine(specs, { keys: createKeyslot({ packs: [edwards] }) })).toBe(
        'UNSUPPORTED_ALGORITHM',
      );
    },
  );

  test('and spoils no other path', async () => {
    const [root, ca, leaf] = line({}, {}, {});
    const intermediates = [authority('A', root, { key: rsa, ids: false }), ca];
    const roots = [authority('Root', undefined, { key: rsa, ids: false }), root];
    expect(await verdict(leaf, roots, { keys: createKeyslot({ packs: [edwards] }), intermediates })).toBe(
      'ok',
    );
  });

  test("a DSA key inherits its issuer's parameters, and from no other algorithm", async () => {
    const dsa = createPrivateKey(pem('dsa-2048'));
    const fields = DerReader.sequence(key('dsa-2048').export({ type: 'spki', format: 'der' }), 'key');
    const spki = der.sequence(der.algorithm(fields.algorithm().oid), fields.element());
    const heir = { key: dsa, spki };
    expect(await verdictOfLine([{ key: dsa }, heir, heir, heir])).toBe('ok');
    expect(await verdictOfLine([{ key: dsa }, heir, { signer: keyFor('other') }])).toBe('bad-signature Leaf');
    expect(await verdictOfLine([{}, heir, {}])).toBe('malformed A');
    expect(await verdictOfLine([heir, {}])).toBe('malformed Root');
  });
});

test.each([
  ['Good CA', name('  good   ca ', 0x13), true],
  ['Straße É', name('STRASSE E\u0301', 0x1e), true],
  ['é', name('É', 0x14), true],
  ['a\u00adb\u00a0ﬁ', 'ab fi', true],
  ['ΟΔΟΣ', 'οδοσ', true],
  ['O=a+CN=b', 'CN=b+O=a', true],
  ['O=a/CN=b', 'CN=b/O=a', false],
  ['O=a/CN=b', 'O=a+CN=b', false],
  ['O=a', 'OU=a', false],
  ['a b', 'ab', false],
  ['ı', 'i', false],
  ['a', name('a', 0x04), false],
  [name('\xfe', 0x14), name('\xff', 0x14), false],
])('an issuer %j and the name of case %# are alike or not', async (subject, named, isSame) => {
  const root = authority(subject, undefined, { key: 'root' });
  const found = await outcome(certificate('Leaf', { ...root, subject: named }), [root]);
  expect(found.reason).toBe(isSame ? undefined : 'missing-issuer');
});
