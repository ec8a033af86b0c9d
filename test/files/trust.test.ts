import { sign } from 'node:crypto';
import { Readable } from 'node:stream';
import { conformanceTests } from '@keyslot/core/testing';
import edwards from '@keyslot/algo-edwards';
import { exportCertificate, trustMark } from '@keyslot/core';
import {
  allPacks,
  createCertificate,
  createTrustStore,
  definePack,
  signFile,
  Slots,
  verifyFile,
} from 'keyslot';
import { coded, failure, fixture, instance, key, keys, pem } from '#support';
import { authority, crl } from '../support/pki.js';

const data = Buffer.from('data');
const [own, other] = [key('ed25519'), await keys.generateKey('ED25519')];
const raw = sign(null, data, pem('ed25519'));
const line = (before) => `${before} ${own.publicKey().export({ format: 'openssh' })}`;
const outcome = (promise) =>
  promise.then(
    () => 'ok',
    ({ code, reason }) => [code, reason].join(' ').trim(),
  );
const marked = (...mark) =>
  exportCertificate(
    { der: keys.read(fixture('signed/leaf.crt'))[0].der, marks: [trustMark(...mark)] },
    { format: 'trusted-pem' },
    () => undefined,
  );

test.each([
  ['ok', { key: own }],
  [
    'ok',
    {
      key: [key('rsa-2048'), other, own.publicKey()],
      data: Readable.from([data.subarray(0, 1), data.subarray(1)]),
    },
  ],
  [
    'ok',
    { key: [pem('dh-ffdhe2048'), keys.readParameters(pem('ec-P-256')), '{"kty":"oct","k":"AAAA"}', own] },
  ],
  ['ok', { key: marked('trusted') }],
  ['MALFORMED', { key: `${other.publicKey().export()}#${own.publicKey().export()}` }],
  ...[
    '@revoked * ',
    '@revoked *\n',
    'ann namespaces="git" ',
    'ann expiry-time="20200101" ',
    '@revoke * ',
    '\\n@revoked * ',
    'cert-authority ',
    '@revoked * Bag Attributes\n  id: 1\n',
    'ann cert-authority ',
  ].map((before) => ['MALFORMED', { key: other.publicKey().export() + before + own.publicKey().export() }]),
  ...[
    'Our key\n',
    'key: ',
    'certificate   ',
    'NAMESPACES="prod"\n',
    'k8s.namespaces=a\n',
    'name: my-cert-authority \n',
    'DirName:/CN=cert-authority\n',
    'a@revoked.test\n',
    '  ',
    'KEY="',
    '# @ann\n',
  ].map((before) => ['ok', { key: before + own.publicKey().export() }]),
  ['ok', { key: `Our key\n${own.publicKey().export()}`.replaceAll('\n', ' ') }],
  ['MALFORMED', { key: `ann valid-before="20200101Z" ${own.publicKey().export()}`.replaceAll('\n', ' ') }],
  [
    'MALFORMED',
    {
      key: `${own.publicKey().export()}@revoked * ${JSON.stringify(own.publicKey().export({ format: 'jwk' }))}`,
    },
  ],
  ['INVALID_ARGUMENT', { key: own, signature: 512 }],
  ['ok', { key: [other.publicKey().export(), JSON.stringify(own.publicKey().export({ format: 'jwk' }))] }],
  ['ok', { key: line('me') + line('') }],
  ['BAD_SIGNATURE', { key: other }],
  ...['', '\n'].map((before) => [
    'BAD_SIGNATURE',
    {
      key:
        before +
        JSON.stringify({
          keys: [other.export({ format: 'jwk' })],
          revoked: [own.publicKey().export({ format: 'jwk' })],
        }),
    },
  ]),
  ['BAD_SIGNATURE', { key: own, data: 'other' }],
  [
    'BAD_SIGNATURE',
    {
      key: `${other.publicKey().export()}pin: ${Buffer.from(own.publicKey().export({ format: 'der' })).toString('base64')}`,
    },
  ],
  [
    'BAD_SIGNATURE',
    {
      key: [
        ...keys.read(
          `${other.publicKey().export()}pin: ${Buffer.from(own.publicKey().export({ format: 'der' })).toString('base64')}`,
        ),
        other,
      ],
    },
  ],
  ['MALFORMED', { key: `${line('').trim()} laptop${line('@revoked *')}` }],
  ['ok', { key: `${line('').trim()} ann@revoked.example` }],
  ['UNSUPPORTED_OPERATION', { key: [other, key('x25519')] }],
  ['UNTRUSTED distrusted', { key: [other.publicKey(), own.publicKey(), line('@revoked *')] }],
  ['UNTRUSTED distrusted', { key: marked('rejected') }],
  ...['@REVOKED', '@revoke'].map((marker) => ['UNTRUSTED distrusted', { key: line('') + line(marker) }]),
  ['BAD_SIGNATURE', { key: [other, line('@revoked *')], data: 'other' }],
  ['UNSUPPORTED_OPERATION', { key: marked('trusted', ['1.3.6.1.5.5.7.3.1']) }],
  ['UNSUPPORTED_OPERATION', { key: line('me namespaces="git"') }],
  ['MALFORMED', { key: [own, pem('rsa-2048').replace(/\n.*\n/, '\n')] }],
  ['NOT_FOUND', { key: keys.readParameters(pem('ec-P-256')) }],
  ['INVALID_ARGUMENT', {}],
  ['INVALID_ARGUMENT', { anySigner: true }],
  ['INVALID_ARGUMENT', { anySigner: true, key: own }],
  ['INVALID_ARGUMENT', { anySigner: 0, key: own }],
  ['INVALID_ARGUMENT', { key: own, data: undefined }],
  ['INVALID_ARGUMENT', { key: own, validation: { purpose: 'any' } }],
  ['INVALID_ARGUMENT', { key: own, namespace: 'git' }],
  ['INVALID_ARGUMENT', { key: own, certificates: fixture('signed/leaf.crt') }],
  ['INVALID_ARGUMENT', { key: own, keys: own }],
  ['UNSUPPORTED_FORMAT', { key: own, format: 'pgp' }],
  ['MALFORMED', { key: own, format: 'ssh' }],
])('a raw signature gives %s: case %#', async (expected, options) => {
  expect(await outcome(verifyFile(keys, raw, { data, ...options }))).toBe(expected);
});

test.each([
  ['', /empty/],
  [`<html>${'Not found. '.repeat(9)}</html>`, /is text/],
  ['-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----\n', /OpenPGP/],
  [
    'MIME-Version: 1.0\nContent-Type: multipart/signed; protocol="application/pkcs7-signature"\n\n',
    /S\/MIME/,
  ],
  [pem('ed25519'), /PRIVATE KEY/],
  ['-----BEGIN SSH SIGNATURE-----\n', /@keyslot\/format-openssh/],
  [fixture('signed/bundle.p7b'), /@keyslot\/cms/],
])('what is plainly something else is named: case %#', async (signature, pattern) => {
  await expect(verifyFile(instance({ packs: [edwards] }), signature, { data, key: own })).rejects.toEqual(
    coded('UNSUPPORTED_FORMAT', pattern),
  );
});

test('keys that need the whole stream share one copy of it', async () => {
  const seen = new Set();
  const register = ({ registry }) =>
    registry.extend('ED25519', (method, base) =>
      method.set(
        Slots.verify,
        (state, request, services) => (
          seen.add(request.data),
          base.get(Slots.verify)(state, request, services)
        ),
      ),
    );
  const host = instance({ packs: [...allPacks, definePack({ name: 'watch', register })] });
  await verifyFile(host, raw, {
    data: Readable.from([...data].map((byte) => Buffer.of(byte))),
    key: [other, key('ec-P-256'), own, other],
  });
  expect(seen.size).toBe(1);
});

describe("a stranger's format", () => {
  const MAGIC = Buffer.from('mine:');
  /** The signer's public key, its signature, and then the data. */
  const format = {
    name: 'mine',
    help: 'mine',
    recognizes: (signature) => MAGIC.equals(signature.subarray(0, 5)),
    async sign({ key: signer, data: stream }) {
      const whole = await stream.whole();
      return Buffer.concat([
        MAGIC,
        signer.publicKey().export({ format: 'der' }),
        await signer.sign(whole),
        whole,
      ]);
    },
    async verify({ signature, accept }, host) {
      const [signer, content] = [
        await accept({ key: host.readKey(signature.subarray(5, 49)) }),
        signature.subarray(113),
      ];
      await signer.key.verify(content, signature.subarray(49, 113));
      return { signers: [signer], content };
    },
  };
  const packWith = (changes) =>
    definePack({
      name: 'mine',
      register: ({ addSignatureFormat }) => addSignatureFormat({ ...format, ...changes }),
    });
  const ask = async (options, changes) => {
    const host = instance({ packs: [...allPacks, packWith(changes)] });
    return outcome(verifyFile(host, await signFile(host, data, { key: own, format: 'mine' }), options));
  };
  const trust = createTrustStore(keys, fixture('signed/ca.crt'));

  test.each([
    ['ok', { anySigner: true }],
    ['ok', { key: own, data: Readable.from([data.subarray(0, 2), data.subarray(2)]) }],
    ['BAD_SIGNATURE', { key: own, data: 'dat' }],
    ['BAD_SIGNATURE', { key: own, data: 'data!' }],
    ['BAD_SIGNATURE', { key: own, data: Readable.from([Buffer.from('Da'), Buffer.from('ta')]) }],
    ['UNTRUSTED unknown-signer', { key: other }],
    ['INVALID_ARGUMENT', { trust, validation: { purpose: 'any' } }],
    ['INVALID_ARGUMENT', { trust }],
    ['INVALID_ARGUMENT', { trust: fixture('signed/ca.crt'), validation: { purpose: 'any' } }],
    ['BAD_SIGNATURE', { key: own }, { verify: async () => ({ signers: [], content: data }) }],
    [
      'PACK_FAILED',
      { key: own },
      {
        verify: async ({ accept }) => ({
          signers: [await accept({ key: own }), { key: other }],
          content: data,
        }),
      },
    ],
    [
      'PACK_FAILED',
      { key: own },
      { verify: async ({ accept }) => ({ signers: [await accept({ key: own })] }) },
    ],
    [
      'PACK_FAILED',
      { key: own, data },
      { verify: async ({ accept }) => ({ signers: [await accept({ key: own })] }) },
    ],
    ['PACK_FAILED', { key: own }, { verify: () => undefined }],
    [
      'UNTRUSTED unknown-signer',
      { key: other },
      { verify: ({ accept }) => accept({ key: own, vouchedBy: { kind: 'public', key: other } }) },
    ],
  ])('is held to the same trust, and gives %s: case %#', async (expected, options, changes = {}) => {
    expect(await ask(options, changes)).toBe(expected);
  });

  test('cannot take the name of another', () => {
    for (const name of ['raw', 'cms'])
      expect(failure(() => instance({ packs: [...allPacks, packWith({ name })] }))).toEqual(
        coded('DUPLICATE_METHOD'),
      );
  });

  test.each([
    [{}, []],
    [{ recognizes: () => true }, [/knows its own/]],
    [
      { verify: async ({ accept, trusted }) => ({ signers: [await accept(trusted[0])] }) },
      [/verifies only the file/, /damaged/],
    ],
  ])('is judged by the conformance kit: case %#', async (changes, broken) => {
    const promises = conformanceTests({
      pack: packWith(changes),
      otherPacks: [edwards],
      samples: [pem('ed25519'), other.export()],
    }).filter(({ name }) => /file/.test(name));
    const failed = [];
    for (const { name, run } of promises) await run().catch(() => failed.push(name));
    expect(failed).toEqual(broken.map((pattern) => expect.stringMatching(pattern)));
  });
});

test.each(['', '\r'])(
  'a revocation that has run into the line before it is not passed over: %j',
  async (between) => {
    const signature = await signFile(keys, data, { key: own, format: 'ssh' });
    const allowed = `${line('me').trim()} laptop${between}${line('@revoked *')}`;
    expect(await outcome(verifyFile(keys, signature, { data, key: allowed }))).toBe('MALFORMED');
  },
);

test('a mark among the certificates counts, and what a signature cannot carry draws a warning', async () => {
  const warnings = [];
  const host = instance({ onWarning: ({ message }) => warnings.push(message) });
  const certificate = [fixture('signed/leaf.crt'), other.publicKey()];
  const signature = await signFile(host, data, { key: own, format: 'cms', certificate });
  expect(warnings).toContainEqual(expect.stringMatching(/only certificates/));
  expect(
    await outcome(verifyFile(keys, signature, { data, key: own, certificates: marked('rejected') })),
  ).toBe('UNTRUSTED distrusted');
});

test('signatures of two formats in one file are ambiguous', async () => {
  const both =
    (await signFile(keys, data, { key: own, format: 'ssh' })) +
    (await signFile(keys, data, { key: own, format: 'cms', certificate: fixture('signed/leaf.crt') }));
  expect(await outcome(verifyFile(keys, both, { data, key: own }))).toBe('AMBIGUOUS');
});

test('a CRL among the keys draws a warning', async () => {
  const warnings = [];
  await verifyFile(instance({ onWarning: ({ message }) => warnings.push(message) }), raw, {
    data,
    key: [own, crl(authority('CA')).pem],
  });
  expect(warnings).toEqual([expect.stringMatching(/CRL .* not used/)]);
});

test('no key is taken from inside a signature, and trust is a store that goes with certificates', async () => {
  const certificate = fixture('signed/leaf.crt');
  const signature = await signFile(keys, data, { key: own, format: 'cms', certificate });
  const [trust, validation] = [createTrustStore(keys, certificate), { purpose: 'any' }];
  for (const [options, message] of [
    [{ key: [other, signature] }, /proves nothing/],
    [{ trust: certificate, validation }, /createTrustStore/],
    [{ trust, validation, anySigner: true }, /exactly one/],
  ])
    await expect(verifyFile(keys, signature, { data, ...options })).rejects.toEqual(
      coded('INVALID_ARGUMENT', message),
    );
});

test('no root comes from inside a signature, and a mark among the certificates counts against a chain', async () => {
  const signer = await createCertificate(keys, { key: own, subject: 'CN=Signer' });
  const signature = await signFile(keys, data, { key: own, format: 'cms', certificate: signer });
  expect(failure(() => createTrustStore(keys, signature))).toEqual(
    coded('INVALID_ARGUMENT', /proves nothing/),
  );
  const options = { data, trust: createTrustStore(keys, signer), validation: { purpose: 'any' } };
  const under = (certificates) => outcome(verifyFile(keys, signature, { ...options, certificates }));
  expect([await under(signer), await under(signer.export() + line('@revoked *'))]).toEqual([
    'ok',
    'UNTRUSTED distrusted',
  ]);
});

test('an inherited option is not dropped', async () => {
  const defaults = Object.assign(Object.create(null), { principal: 'bob' });
  const options = Object.assign(Object.create(defaults), { data, key: line('ann') });
  expect(
    await outcome(verifyFile(keys, await signFile(keys, data, { key: own, format: 'ssh' }), options)),
  ).toBe('UNTRUSTED unknown-signer');
  class Bound {
    get context() {
      return 'payments';
    }
    [Symbol.toStringTag] = 'Bound';
  }
  expect(await outcome(key('ed448').verify(data, await key('ed448').sign(data), new Bound()))).toBe(
    'BAD_SIGNATURE',
  );
});

test('data that is undefined does not let an attached signature pass', async () => {
  const signature = await signFile(keys, data, {
    key: own,
    format: 'cms',
    attached: true,
    certificate: fixture('signed/leaf.crt'),
  });
  const given = [{ key: own }, { key: own, data: undefined }];
  expect(await Promise.all(given.map((options) => outcome(verifyFile(keys, signature, options))))).toEqual([
    'ok',
    'INVALID_ARGUMENT',
  ]);
});

test('any signer does not include one that the caller has marked as rejected', async () => {
  const signature = await signFile(keys, data, {
    key: own,
    format: 'cms',
    certificate: fixture('signed/leaf.crt'),
  });
  const ask = (mark) =>
    outcome(verifyFile(keys, signature, { data, anySigner: true, certificates: marked(mark) }));
  expect([await ask('trusted'), await ask('rejected')]).toEqual(['ok', 'UNTRUSTED distrusted']);
});

test('a signature of another format than the one asked for is named', async () => {
  const signature = await signFile(keys, data, { key: own, format: 'ssh' });
  await expect(verifyFile(keys, signature, { data, key: own, format: 'cms' })).rejects.toEqual(
    coded('MALFORMED', /labelled "SSH SIGNATURE"/),
  );
});

test('no signature names a certificate that is commented out', async () => {
  const certificate = `#${fixture('signed/leaf.crt')}${authority('Other').pem}`;
  expect(await outcome(signFile(keys, data, { key: own, format: 'cms', certificate }))).toBe('MALFORMED');
});

test('a key that only accompanies PEM is left out with a warning', async () => {
  const warnings = [];
  const host = instance({ onWarning: ({ code }) => warnings.push(code) });
  const both = other.publicKey().export() + JSON.stringify(own.publicKey().export({ format: 'jwk' }));
  expect([await outcome(verifyFile(host, raw, { data, key: both })), warnings]).toEqual([
    'BAD_SIGNATURE',
    ['skipped'],
  ]);
});

test('a signature that was quoted in a mail or in JSON verifies', async () => {
  const signature = await signFile(keys, data, {
    key: own,
    format: 'cms',
    certificate: fixture('signed/leaf.crt'),
  });
  for (const pasted of [
    signature.replace(/^/gm, '> '),
    JSON.stringify(signature).replaceAll('/', '\\/').replaceAll('+', '\\u002B'),
  ])
    expect(await outcome(verifyFile(keys, pasted, { data, key: own }))).toBe('ok');
});

test('a key that is read from a comment says so', () => {
  const warnings = [];
  const host = instance({ onWarning: ({ message }) => warnings.push(message) });
  host.readKey(`# OLD=${Buffer.from(own.publicKey().export()).toString('base64')}\nNEW=\n`);
  expect(warnings).toContainEqual(expect.stringMatching(/commented out/));
});

test('cms says which of several certificates for the key it names', async () => {
  const warnings = [];
  const host = instance({ onWarning: ({ message }) => warnings.push(message) });
  const [short, long] = await Promise.all(
    [1, 9].map((days) => createCertificate(keys, { key: own, subject: `CN=${days}`, days })),
  );
  await signFile(host, data, { key: own, format: 'cms', certificate: [short, short] });
  await signFile(host, data, { key: own, format: 'cms', certificate: [short, long] });
  expect(warnings).toEqual([expect.stringMatching(/several certificates.*"CN=9"/)]);
});

test('a key that is decrypted is still commented out, or only quoted', async () => {
  const locked = own.export({ passphrase: 'a', iterations: 10 });
  const ask = async (text) =>
    outcome(verifyFile(keys, raw, { data, key: await keys.unlock(other.publicKey().export() + text, 'a') }));
  expect([await ask(locked), await ask(`/*\n${locked}*/`)]).toEqual(['ok', 'MALFORMED']);
  expect(await keys.unlock(`OLD=${Buffer.from(locked).toString('base64')}`, 'a')).toMatchObject([
    { kind: 'private', embedded: true },
  ]);
});

test('a second signature that has lost its BEGIN line is not passed over', async () => {
  const signature = await signFile(keys, data, {
    key: own,
    format: 'cms',
    certificate: fixture('signed/leaf.crt'),
  });
  const ask = (more) => outcome(verifyFile(keys, signature + more, { data, key: own }));
  expect(await ask(signature.replace(/.*\n/, '').replace(/^/gm, '> '))).toBe('AMBIGUOUS');
  expect(await ask(`Thanks.\n${'Z1'.repeat(44)}\n${fixture('signed/leaf.crt')}`)).toBe('ok');
});

test('whatever is pasted beside a signature is said to be unchecked', async () => {
  const signature = await signFile(keys, data, {
    key: own,
    format: 'cms',
    certificate: fixture('signed/leaf.crt'),
  });
  const ask = async (...parts) =>
    (await verifyFile(keys, Buffer.concat(parts.map((part) => Buffer.from(part))), { data, key: own }))
      .notChecked;
  const list = crl(authority('Some CA'));
  expect([await ask(signature), await ask(JSON.stringify(signature))]).toEqual([[], []]);
  for (const parts of [
    [signature, list.pem],
    [signature, list.der],
    ['Unsigned words.\n', signature],
  ])
    expect(await ask(...parts)).toEqual(['what else its file holds']);
});
