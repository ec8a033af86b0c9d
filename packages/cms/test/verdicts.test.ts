import { createPrivateKey } from 'node:crypto';
import { Readable } from 'node:stream';
import { der, DerReader, encodePem, Tag } from '@keyslot/core';
import { createTrustStore, verifyFile } from 'keyslot';
import { instance, key, keys, pem } from '#support';
import { authority, certificate, crl, day, keyFor, name, NOW } from '../../../test/support/pki.js';
import { attribute, CONTENT, hashOf, message, OIDS, signerInfo } from './messages.js';

const root = authority('Root');
const ca = authority('CA', root);
const ann = certificate('Ann', ca, { serial: 1 });
const bob = certificate('Bob', ca, { serial: 2, key: createPrivateKey(pem('rsa-2048')) });
const mallory = certificate('Ann', authority('CA', undefined, { key: 'other' }), {
  serial: 1,
  key: 'mallory',
});
const ANY = { anySigner: true };
const trusting = (validation) => ({
  trust: createTrustStore(keys, root.pem),
  validation: { purpose: 'any', at: NOW, ...validation },
});
const bare = (holder) => keys.readKey(holder.pem).export();
const verdict = (signature, options = ANY, host = keys) =>
  verifyFile(host, signature, options).then(
    () => 'ok',
    ({ code, reason }) => reason ?? code,
  );
const by = (signer, given, more) => message([signerInfo(signer, given)], [signer, ca], more);
const adding = (...more) => ({ attributes: (usual) => [...usual, ...more] });
const protection = (digest, ...algorithm) =>
  adding(attribute(52, der.sequence(der.algorithm(digest), der.element(Tag.explicit(1), algorithm))));
const naming = (arc, ...id) =>
  adding(attribute(`16.2.${arc}`, der.sequence(der.sequence(der.sequence(...id)))));
const [BAD, OTHER_TYPE, NONE] = ['BAD_SIGNATURE', '1.2.3', { attributes: false }];
const PSS = (salt) =>
  der.algorithm('1.2.840.113549.1.1.10', der.sequence(der.explicit(2, der.integer(salt))));

test.each([
  ['ok', by(ann)],
  ['ok', by(bob)],
  ['ok', by(ann, NONE)],
  ['ok', by(ann, { ...NONE, digestAlgorithm: der.algorithm('1.2.3') })],
  ['ok', by(bob, NONE)],
  [BAD, by(ann, { content: Buffer.from('other') })],
  [BAD, by(bob, { ...NONE, content: Buffer.from('other') })],
  [BAD, by(ann, { key: keyFor('other') })],
  [BAD, by(ann, { type: OTHER_TYPE })],
  ['ok', by(ann, { type: OTHER_TYPE }, { type: OTHER_TYPE })],
  ['ok', by(ann, { type: OTHER_TYPE }, { type: OTHER_TYPE, element: der.sequence(CONTENT) })],
  ['MALFORMED', by(ann, {}, { element: der.sequence(CONTENT) })],
  [BAD, by(ann, NONE, { type: OTHER_TYPE })],
  [BAD, by(ann, { attributes: ([digest]) => [digest] })],
  [BAD, by(ann, { attributes: ([, type]) => [type] })],
  [BAD, by(ann, { attributes: () => [] })],
  [BAD, by(ann, adding(attribute(4, hashOf('other'))))],
  [BAD, by(ann, { attributes: ([, type]) => [type, attribute(4, hashOf(CONTENT), hashOf('other'))] })],
  ['ok', by(bob, protection(OIDS.sha256, der.oid(OIDS.rsa)))],
  [BAD, by(bob, protection(OIDS.sha1, der.oid(OIDS.rsa)))],
  [BAD, by(bob, protection(OIDS.sha256, der.oid(OIDS.sha256WithRsa)))],
  [BAD, by(bob, protection(OIDS.sha256, der.oid(OIDS.rsa), der.integer(1)))],
  [
    'MALFORMED',
    by(
      bob,
      adding(
        attribute(
          52,
          der.sequence(
            der.algorithm(OIDS.sha256),
            der.element(0xa1, [der.oid(OIDS.rsa)]),
            der.element(0xa2, []),
          ),
        ),
      ),
    ),
  ],
  [
    'ok',
    by(bob, {
      algorithm: der.algorithm(OIDS.sha256WithRsa),
      digestAlgorithm: der.algorithm(OIDS.sha256WithRsa, der.NULL),
    }),
  ],
  [BAD, by(bob, { algorithm: der.algorithm(OIDS.ed25519) })],
  [BAD, by(bob, { algorithm: der.algorithm('1.2.840.10045.2.1') })],
  [BAD, by(bob, { algorithm: der.algorithm(OIDS.rsa, der.integer(1)) })],
  [BAD, by(bob, { algorithm: PSS(32) })],
  [BAD, by(ann, { algorithm: der.algorithm(OIDS.rsa) })],
  ['UNSUPPORTED_ALGORITHM', by(bob, { algorithm: der.algorithm('1.2.3') })],
  ['UNSUPPORTED_ALGORITHM', by(ann, { digestAlgorithm: der.algorithm(OIDS.sha256, der.integer(1)) })],
  ['POLICY', by(ann, { digest: 'md5' })],
  ['ok', by(ann, naming(47, hashOf(ann.der)))],
  ['ok', by(ann, naming(47, der.algorithm(OIDS.sha1), hashOf(ann.der, 'sha1')))],
  ['ok', by(ann, naming(12, hashOf(ann.der, 'sha1')))],
  [BAD, by(ann, naming(47, hashOf(bob.der)))],
  [BAD, by(ann, naming(12, hashOf(bob.der, 'sha1')))],
  ['ok', by(ann, { id: der.sequence(name('ca', 0x13), der.integer(1)) })],
  ['NOT_FOUND', by(ann, { id: der.sequence(name('Other'), der.integer(1)) })],
  ['NOT_FOUND', by(ann, { id: der.sequence(name('CA'), der.integer(3)) })],
  ['NOT_FOUND', by(ann, { id: der.element(0x80, [Uint8Array.of(1)]) })],
  [
    'ok',
    message(
      [signerInfo(ann), signerInfo(bob, NONE)],
      [
        mallory,
        certificate(
          der.sequence(der.NULL),
          { ...ca, subject: der.sequence(der.NULL) },
          { key: 'a', serial: 1 },
        ),
        ann,
        bob,
      ],
    ),
  ],
  [BAD, message([signerInfo(ann), signerInfo(bob, { content: Buffer.from('other') })], [ann, bob])],
  [BAD, message([signerInfo(ann, { key: keyFor('other') }), signerInfo(bob)], [ann, bob])],
  [BAD, message([], [ann])],
  ['NOT_FOUND', message([], [ann], { element: false })],
  ['INVALID_ARGUMENT', by(ann, {}, { element: false })],
  ['LIMIT', message(Array(101).fill(signerInfo(ann)), [ann])],
  ['ok', Buffer.concat([by(ann), Buffer.alloc(99)])],
  ['MALFORMED', Buffer.concat([by(ann), Uint8Array.of(1, 0)])],
  [
    'ok',
    Buffer.from(`\ufeffSigned:\r\n${encodePem('PKCS7', by(ann)).replaceAll('\n', '\r\n  ')}`, 'utf16le'),
  ],
  ['ok', Buffer.from(by(ann)).toString('base64')],
  ['AMBIGUOUS', encodePem('CMS', by(ann)).repeat(2)],
  ['MALFORMED', encodePem('CMS', by(ann)).slice(0, -20)],
])('%s: case %#', async (expected, signature) => {
  expect(await verdict(signature)).toBe(expected);
});

test('signed attributes cannot pass for content', async () => {
  const stripped = signerInfo(bob, { isStripped: true });
  expect(await verdict(message([stripped], [bob], { element: der.octetString(stripped.body) }))).toBe(BAD);
  expect(
    await verdict(
      message([signerInfo(ann, { content: stripped.body }), stripped], [ann, bob], { element: false }),
      { ...ANY, data: Readable.from([...stripped.body].map((byte) => Buffer.of(byte))) },
    ),
  ).toBe(BAD);
  for (const content of [Buffer.from('1 starts as a SET does'), Buffer.concat([CONTENT, stripped.body])])
    expect(await verdict(by(bob, { ...NONE, content }, { element: der.octetString(content) }))).toBe('ok');
});

test('a detached stream is read once for all signers', async () => {
  const signature = message([signerInfo(ann), signerInfo(bob, NONE), signerInfo(ann, NONE)], [ann, bob], {
    element: false,
  });
  const ask = (data) =>
    verdict(signature, { ...ANY, data: Readable.from([...data].map((byte) => Buffer.of(byte))) });
  expect([await ask(CONTENT), await ask(CONTENT.subarray(1))]).toEqual(['ok', BAD]);
});

const [both, claimed] = [
  message([signerInfo(ann), signerInfo(bob)], [ann, bob, ca]),
  adding(attribute(5, der.element(0x17, [Buffer.from('291201000000Z')]))),
];
const lonely = message([signerInfo(ann)], []);

test.each([
  ['ok', by(ann), { key: ann.pem }],
  ['ok', lonely, { key: [bare(bob), bare(ann)] }],
  ['ok', by(ann), { key: certificate('Ann', ca).pem }],
  [BAD, lonely, { key: bare(mallory) }],
  ['unknown-signer', by(mallory), { key: bare(ann) }],
  ['unknown-signer', by(mallory), { key: ann.pem }],
  ['unknown-signer', both, { key: ann.pem }],
  ['ok', both, { key: ann.pem + bob.pem }],
  ['INVALID_ARGUMENT', by(ann), { key: by(ann) }],
  ['ok', both, trusting()],
  ['ok', message([signerInfo(ann)], [mallory, ann, ca]), trusting()],
  ['missing-issuer', message([signerInfo(mallory)], [mallory, ann, ca]), trusting()],
  ['ok', lonely, { ...trusting({ intermediates: ca.pem }), certificates: ann.pem }],
  ['missing-issuer', lonely, { ...trusting(), certificates: ann.pem }],
  ['NOT_FOUND', lonely, trusting()],
  ['expired', by(certificate('Ann', ca, { until: day(-1) }), claimed), trusting()],
  ['revoked', by(ann), trusting({ crls: [crl(root).pem, crl(ca, { revoked: [ann] }).pem] })],
  ['key-usage', by(certificate('Ann', ca, { usage: ['keyEncipherment'] })), trusting()],
  ['ok', by(certificate('Ann', ca, { usage: ['keyEncipherment'] })), ANY],
  ['ok', by(certificate('Ann', ca, { usage: ['keyEncipherment', 'nonRepudiation'] })), trusting()],
  ['ok', by(certificate('Ann', ca, { usage: ['digitalSignature'] })), trusting()],
  ['weak-signature', by(ann, { digest: 'sha1' }), trusting()],
  [
    'weak-signature',
    by(bob, { signedWith: 'sha1', algorithm: der.algorithm('1.2.840.113549.1.1.5') }),
    trusting(),
  ],
  ['ok', by(ann, { digest: 'sha1' }), trusting({ minSecurityBits: 63 })],
  [BAD, by(ann), { ...ANY, data: 'other' }],
  [BAD, by(ann), { ...ANY, contentType: OTHER_TYPE }],
  ['ok', by(ann), { ...ANY, contentType: OIDS.data, signature: { digest: undefined } }],
  ...[{ digest: 'sha256' }, { padding: 'pkcs1' }, { dsaEncoding: 'der' }].map((signature) => [
    'INVALID_ARGUMENT',
    by(bob),
    { ...ANY, signature },
  ]),
])('trust gives %s: case %#', async (expected, signature, options) => {
  expect(await verdict(signature, options)).toBe(expected);
});

test('a name that anyone could put on a trusted key is not reported', async () => {
  const forged = certificate('The Boss', authority('CA', undefined, { key: 'other' }), {
    serial: 1,
    key: ann.key,
  });
  const subjectUnder = async (trusted) =>
    (await verifyFile(keys, message([signerInfo(ann)], [forged]), { key: trusted })).signers[0].certificate
      ?.subject;
  expect([await subjectUnder(bare(ann)), await subjectUnder(ann.pem)]).toEqual([undefined, 'CN=Ann']);
});

test('a yes gives the content, the claimed time, and what was not checked', async () => {
  const unsigned = [attribute(6, der.NULL), attribute('16.2.14', der.NULL), attribute(99, der.NULL)];
  const { content, signers, notChecked } = await verifyFile(
    keys,
    by(ann, { ...claimed, unsigned }, { crls: [crl(ca).der] }),
    trusting(),
  );
  expect(Buffer.from(content)).toEqual(CONTENT);
  expect(signers).toMatchObject([
    {
      signingTime: new Date('2029-12-01'),
      chain: { length: 3 },
      attributes: { length: 3 },
      contentType: OIDS.data,
    },
  ]);
  expect(notChecked).toEqual([
    'a countersignature',
    'a timestamp',
    'the unsigned attribute 1.2.840.113549.1.9.99',
    'the revocation data inside it',
  ]);
  expect((await verifyFile(keys, by(ann), ANY)).notChecked).toEqual([]);
});

test('SHA-1 is a warning, unless the policy forbids it', async () => {
  const warnings = [];
  const listening = instance({ onWarning: ({ message: text }) => warnings.push(text) });
  for (const digest of ['sha256', 'sha1'])
    expect(await verdict(by(ann, { digest }), ANY, listening)).toBe('ok');
  expect(warnings).toEqual([expect.stringMatching(/sha1/)]);
  expect(
    await verdict(by(ann, { digest: 'sha1' }), ANY, instance({ policy: { minSecurityBits: 112 } })),
  ).toBe('POLICY');
});

test("a DSA key's inherited parameters come from the validated path", async () => {
  const dsa = createPrivateKey(pem('dsa-2048'));
  const fields = DerReader.sequence(key('dsa-2048').export({ type: 'spki', format: 'der' }), 'key');
  const issuer = authority('DSA', root, { key: dsa });
  const heir = certificate('Heir', issuer, {
    key: dsa,
    spki: der.sequence(der.algorithm(fields.algorithm().oid), fields.element()),
  });
  const impostor = authority('DSA', root, { key: createPrivateKey(pem('dsa-1024')), ids: false });
  const signed = (...others) =>
    message([signerInfo(heir, { algorithm: der.algorithm('2.16.840.1.101.3.4.3.2') })], [heir, ...others]);
  expect(await verdict(signed(ca, issuer))).toBe('ok');
  expect(await verdict(signed(authority('DSA', root)))).toBe('NOT_FOUND');
  expect(await verdict(signed(impostor, issuer), trusting())).toBe('ok');
});

test('encryption is refused by name', async () => {
  const enveloped = der.encode(
    der.sequence(der.oid('1.2.840.113549.1.7.3'), der.explicit(0, der.sequence())),
  );
  await expect(verifyFile(keys, enveloped, ANY)).rejects.toThrow(/EnvelopedData/);
});
