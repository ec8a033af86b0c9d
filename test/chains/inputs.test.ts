import { X509Certificate } from 'node:crypto';
import { der, exportCertificate, Tag, trustMark } from '@keyslot/core';
import { createRequest, createTrustStore, readCertificate, signFile } from 'keyslot';
import { coded, failure, instance, key, keys } from '#support';
import { authority, certificate, crl, day, NOW, pemOf } from '../support/pki.js';
import { outcome, verdict } from '../support/validating.js';

const root = authority('Root');
const ca = authority('CA', root);
const leaf = certificate('Leaf', ca);
const stranger = authority('Stranger');
const privatePem = ({ key }) => key.export({ type: 'pkcs8', format: 'pem' });
const base64 = (item) => Buffer.from(item.der).toString('base64');
const bundle = (...items) =>
  der.encode(
    der.sequence(
      der.oid('1.2.840.113549.1.7.2'),
      der.explicit(
        0,
        der.sequence(
          der.integer(1),
          der.element(Tag.set, []),
          der.sequence(der.oid('1.2.840.113549.1.7.1')),
          der.element(
            0xa0,
            items.map((each) => each.der),
          ),
          der.element(Tag.set, []),
        ),
      ),
    ),
  );
const jwk = (owner, ...items) => ({
  ...keys.readKey(owner.pem).export({ format: 'jwk' }),
  x5c: items.map((each) => Buffer.from(each.der).toString('base64')),
});
const marked = (item, name, purposes) =>
  exportCertificate(
    { der: item.der, marks: [trustMark(name, purposes)] },
    { format: 'trusted-pem' },
    () => undefined,
  );

describe('the leaf', () => {
  test.each([
    ['PEM', pemOf(leaf, root, ca)],
    ['PEM behind its public key', keys.readKey(leaf.pem).export() + pemOf(leaf, ca)],
    ['PEM with its key', privatePem(leaf) + pemOf(leaf, ca)],
    ['a list', [leaf.der, [ca.pem]]],
    ['objects', [new X509Certificate(leaf.pem), readCertificate(instance(), ca.pem)]],
    ['entries', keys.read(pemOf(leaf, ca))],
    ['PKCS#7 in any order', bundle(root, ca, leaf)],
    ['base64 before PEM', [base64(leaf), ca.pem]],
    ['PKCS#7 with a root that it does not need', bundle(stranger, ca, leaf)],
    ['PKCS#7 with a repeat', bundle(leaf, ca, leaf)],
    ['PEM behind a CRL', crl(ca).pem + pemOf(leaf, ca)],
    ['x5c', jwk(leaf, leaf, ca)],
    ['another leaf behind it', pemOf(leaf, ca, certificate('Other', root))],
    ['one behind it that claims it for an issuer', pemOf(leaf, ca, certificate('Other', leaf))],
  ])('is found in %s', async (_, input) => {
    expect((await outcome(input, [root])).chain.map((each) => each.export())).toEqual([
      leaf.pem,
      ca.pem,
      root.pem,
    ]);
  });

  test("of a keystore is its key's", async () => {
    const store = keys.exportAll(pemOf(ca, leaf) + privatePem(leaf), {
      format: 'pkcs12',
      passphrase: 'a',
      iterations: 1000,
    });
    expect((await outcome((await keys.unlock(store, 'a')).toReversed(), [root])).chain[0].subject).toBe(
      'CN=Leaf',
    );
    const [other, entries] = [certificate('Other', stranger).der, await keys.unlock(store, 'a')];
    for (const input of [
      [other, entries],
      [...keys.read(other), ...entries],
    ])
      expect(await verdict(input, [root])).toBe('AMBIGUOUS');
    expect(await verdict(store, [root])).toBe('PASSPHRASE_REQUIRED');
  });

  test.each([
    ['AMBIGUOUS', pemOf(ca, leaf)],
    ['AMBIGUOUS', pemOf(root, leaf)],
    ['AMBIGUOUS', pemOf(root, ca)],
    ['AMBIGUOUS', [stranger.der, leaf.der, ca.der]],
    ['AMBIGUOUS', pemOf(certificate('CA', root, { version: 1, bare: true }), leaf)],
    ['AMBIGUOUS', pemOf(certificate('Other', root), leaf, ca) + privatePem(leaf)],
    ['AMBIGUOUS', bundle(ca, leaf, certificate('Other', ca))],
    ['expired Leaf', pemOf(certificate('Leaf', ca, { until: day(-1) }), leaf, ca)],
    ['untrusted-root Leaf', pemOf(certificate('Leaf', undefined, { key: 'other' }), leaf, ca)],
    ['MALFORMED', leaf.pem.replace(/\n.*\n/, '\n') + ca.pem],
    ['INVALID_KEY', jwk(stranger, leaf, ca)],
    ['NOT_FOUND', privatePem(leaf)],
    ['AMBIGUOUS', `${base64(stranger)}\n${pemOf(leaf, ca)}`],
    ['missing-issuer Other', [base64(certificate('Other', stranger)), leaf.pem, ca.pem]],
    ['AMBIGUOUS', pemOf(ca, certificate('Other', stranger))],
    ['AMBIGUOUS', pemOf(ca, certificate('CA', root, { key: 'other' }))],
    ['AMBIGUOUS', pemOf(ca, certificate('Other', root, { key: ca.key }))],
    ['AMBIGUOUS', pemOf(root, authority('Root', root, { key: 'new' }))],
    ['ok', pemOf(authority('Root', root, { key: 'new' }), root)],
    ['ok', pemOf(root, authority('Root', stranger), stranger)],
    ['ok', pemOf(ca, root, authority('Root', ca))],
    ['AMBIGUOUS', privatePem(leaf) + ca.pem],
    ['NOT_FOUND', []],
    ['ok', pemOf(ca, root)],
    ['ok', pemOf(root, root)],
  ])('is never another certificate: %s in case %#', async (expected, input) => {
    expect(await verdict(input, [root])).toBe(expected);
  });

  test('is read before the caller can change it', async () => {
    const [input, options] = [leaf.der.slice(), { purpose: 'any', at: new Date(NOW) }];
    const pending = createTrustStore(keys, ca.pem).validate(input, options);
    input.fill(0);
    options.at.setTime(0);
    expect((await pending).chain[0].export()).toBe(leaf.pem);
  });
});

describe('the roots', () => {
  test('are no intermediates, comments, quotations or CAs above a JWK', async () => {
    const intermediates = [ca, root];
    for (const roots of [
      stranger.pem + root.pem.replace(/^/gm, '# '),
      `${stranger.pem}pin = ${Buffer.from(root.der).toString('base64')}\n`,
      jwk(stranger, stranger, root),
    ])
      expect(await verdict(leaf, [roots], { intermediates })).toBe('untrusted-root Root');
    expect(await verdict(leaf, [], { intermediates: [ca, marked(root, 'trusted')] })).toBe(
      'untrusted-root Root',
    );
  });

  test("of a keystore are not its key's CAs", async () => {
    const store = keys.exportAll(pemOf(leaf, ca) + privatePem(leaf) + marked(stranger, 'trusted'), {
      format: 'pkcs12',
      passphrase: 'a',
      iterations: 1000,
    });
    const roots = [await keys.unlock(store, 'a')];
    const verdicts = [leaf, certificate('Other', stranger), certificate('Other', ca)].map((each) =>
      verdict(each, roots),
    );
    expect(await Promise.all(verdicts)).toEqual(['ok', 'ok', 'missing-issuer Other']);
  });

  test('say what they pass over, and refuse what they cannot read', () => {
    const warnings = [];
    const listening = instance({ onWarning: ({ code }) => warnings.push(code) });
    createTrustStore(listening, root.pem);
    expect(warnings).toEqual([]);
    createTrustStore(listening, [
      root.pem + privatePem(root),
      authority(der.sequence(der.NULL), root, { key: 'a' }).pem,
    ]);
    expect(warnings).toEqual(['skipped', 'skipped']);
    expect(failure(() => createTrustStore(keys, root.pem + ca.pem.replace(/\n.*\n/, '\n')))).toEqual(
      coded('MALFORMED', /the roots/),
    );
    expect(failure(() => createTrustStore(keys, [root.pem, privatePem(root)]))).toEqual(coded('NOT_FOUND'));
    expect(failure(() => createTrustStore(keys, undefined))).toEqual(coded('INVALID_ARGUMENT'));
    expect(failure(() => createTrustStore(keys, root.pem, { crls: [] }))).toEqual(coded('INVALID_ARGUMENT'));
    expect(failure(() => createTrustStore(root.pem))).toEqual(coded('INVALID_ARGUMENT'));
  });

  const [SERVER, MAIL] = [['1.3.6.1.5.5.7.3.1'], ['1.3.6.1.5.5.7.3.4']];
  test.each([
    ['distrusted Root', [marked(root, 'rejected')]],
    ['distrusted Root', [root, marked(root, 'rejected', SERVER)]],
    ['distrusted Root', [root, marked(authority('Root', stranger), 'rejected')]],
    ['distrusted Root', [readCertificate(keys, marked(root, 'rejected'))]],
    ['distrusted CA', [root, marked(ca, 'rejected')]],
    ['distrusted Leaf', [root, marked(leaf, 'rejected')]],
    ['distrusted CA', [root], { intermediates: [ca, marked(ca, 'rejected')] }],
    ['ok', [root, marked(stranger, 'rejected')]],
    ['ok', [marked(root, 'rejected', MAIL)]],
    ['distrusted Root', [marked(root, 'rejected', MAIL)], { purpose: 'any' }],
    ['distrusted Root', [marked(root, 'rejected', MAIL)], { purpose: '2.5.29.37.0' }],
    ['distrusted Root', [marked(root, 'trusted', MAIL)]],
    ['ok', [marked(root, 'trusted', MAIL)], { purpose: 'any' }],
    ['ok', [marked(root, 'trusted', SERVER)]],
    ['ok', [marked(root, 'trusted')]],
  ])('obey marks: %s in case %#', async (expected, roots, options = {}) => {
    expect(await verdict(leaf, roots, { intermediates: [ca], purpose: 'serverAuth', ...options })).toBe(
      expected,
    );
  });
});

test('an empty file is no intermediates, and no CRL', async () => {
  expect(await verdict(ca, [root], { intermediates: ['\n', new Uint8Array()] })).toBe('ok');
  expect(await verdict(ca, [root], { crls: [''] })).not.toBe('ok');
});

test.each([
  { purpose: undefined },
  { purpose: 'serverauth' },
  { purpose: '1' },
  { hostname: 'a.test' },
  ...['', null, 'a.test:443', 'https://a.test', '*.a.test', '10.1', 'a..test'].map((host) => ({ host })),
  ...['', 'a.test', null].map((email) => ({ email })),
  ...[0, '2030-01-01', null, new Date(NaN), { getTime: () => 1e20 }].map((at) => ({ at })),
  ...['112', -1, 2048, null].map((minSecurityBits) => ({ minSecurityBits })),
  { revocation: 'leaf' },
  { crls: [], revocation: 'none' },
  ...[
    null,
    new Map(),
    { explicit: true },
    { requireExplicit: 'yes' },
    { acceptable: '1.2' },
    { acceptable: ['a'] },
  ].map((certificatePolicies) => ({ certificatePolicies })),
])('%j is refused', async (options) => {
  expect(await verdict(ca, [root], options)).toBe('INVALID_ARGUMENT');
});

describe('no other certificate is validated in the place of the one that is meant', () => {
  const own = authority('Own', undefined, { usage: false });
  const locked = keys.readKey(privatePem(leaf)).export({ passphrase: 'sesame', iterations: 1000 });
  const stored = (entries) => entries.map((entry) => ({ ...entry, unordered: true }));
  const message = () =>
    signFile(keys, 'a', { key: keys.readKey(privatePem(leaf)), format: 'cms', certificate: pemOf(leaf, ca) });
  test.each([
    ['a locked key and its CA', () => locked + ca.pem],
    [
      'a request and its CA',
      async () =>
        (await createRequest(keys, { key: keys.readKey(privatePem(leaf)), subject: 'CN=a' })).export() +
        ca.pem,
    ],
    ["a self-signed certificate beside another's chain", () => bundle(own, leaf, ca)],
    ['a signed message', message],
    [
      'a certificate that is only quoted before PEM',
      () => `pin: ${base64(certificate('Other', root))}\n${pemOf(leaf, ca)}`,
    ],
    ['a bundle of CAs before the leaf', () => [bundle(ca, root), leaf.pem]],
    ['a root before a CA further down', () => pemOf(root, authority('Sub', ca))],
    ['a signed message and a certificate', async () => (await message()) + root.pem],
    [
      'a keystore with two keys',
      () => stored(keys.read(privatePem(own) + privatePem(leaf) + pemOf(own, leaf, ca))),
    ],
    [
      'a keystore with two certificates for its key',
      () => stored(keys.read(privatePem(leaf) + pemOf(leaf, certificate('Leaf', ca), ca))),
    ],
    ['a set with two chains', () => ({ keys: [jwk(leaf, leaf, ca), jwk(own, own)] })],
    [
      'a set whose first key has no chain',
      () => ({ keys: [keys.readKey(own.pem).export({ format: 'jwk' }), jwk(leaf, leaf, ca)] }),
    ],
  ])('%s is ambiguous', async (_, input) => {
    expect(await verdict(await input(), [root])).toBe('AMBIGUOUS');
  });

  test('a locked key does not hide its own certificate', async () => {
    expect(await verdict(locked + pemOf(leaf, ca), [root])).toBe('ok');
    expect(await verdict(stored(keys.read(locked + marked(ca, 'trusted') + own.pem)), [root])).toBe(
      'untrusted-root Own',
    );
  });
});

test("a CA's plain copy does not lift the purposes that the roots give it", async () => {
  const roots = [root, marked(ca, 'trusted', ['1.3.6.1.5.5.7.3.4'])];
  const ask = (purpose, ...more) => verdict(pemOf(leaf, ca), [...roots, ...more], { purpose });
  expect([await ask('serverAuth'), await ask('emailProtection'), await ask('serverAuth', ca)]).toEqual([
    'distrusted CA',
    'ok',
    'ok',
  ]);
});

test.each([
  ['named', 'ok'],
  ['explicit', 'malformed Leaf'],
])('an EC key whose curve is %s gives %s', async (curveForm, expected) => {
  const spki = key('ec-P-384').publicKey().export({ format: 'der', curveForm });
  expect(await verdict(certificate('Leaf', root, { spki }), [root])).toBe(expected);
});

test.each([
  stranger.pem + `# ${root.pem}`,
  `#${root.pem}${stranger.pem}`,
  `# ${base64(root)}\n`,
  `# ${JSON.stringify(jwk(root, root))}\n`,
  JSON.stringify({ ca: `${stranger.pem}#${root.pem}` }),
  `${stranger.pem}//${root.pem}`,
  `${stranger.pem};${root.pem}`,
  `#ca=${JSON.stringify(root.pem)}\nca=${JSON.stringify(stranger.pem)}\n`,
  `# CA=${JSON.stringify(`\n${root.pem}`)}\n`,
  `# ${root.pem}`.replaceAll('\n', '\\n'),
])('a root that is commented out is not trusted: case %#', (roots) => {
  expect(failure(() => createTrustStore(keys, roots))).toEqual(coded('MALFORMED', /comment/));
});

test.each([
  `# Ours\n${root.pem}`,
  `# Ours\r\n  ${root.pem}# End`,
  `# Ours\n${root.pem}`.replaceAll('\n', '\\n'),
])('a root below a comment is trusted: case %#', async (roots) => {
  expect(await verdict(ca, [roots])).toBe('ok');
});

test('a leaf or CRL that is commented out does not decide', async () => {
  expect(await verdict(`#${ca.pem}${stranger.pem}`, [root])).toBe('MALFORMED');
  expect(await verdict(ca, [root], { crls: [`#${crl(root, { number: 2 }).pem}${crl(root).pem}`] })).toBe(
    'MALFORMED',
  );
});

test("a leaf's own copy among the roots limits its purposes, whatever else is trusted", async () => {
  expect(await verdict(ca, [root, marked(ca, 'trusted', ['1.3.6.1.5.5.7.3.4'])], { purpose: '1.2.3' })).toBe(
    'distrusted CA',
  );
});

test.each([
  [{ ca: true }, { version: 1 }],
  [
    { version: 1, ids: false },
    { version: 1, ids: false },
  ],
  [{ ca: true, ids: false }, { ca: true }],
])('a CA is not validated in place of a leaf of its own name: %j, %j', async (above, below) => {
  const top = certificate('Same', undefined, above);
  const namesake = certificate('Same', top, { key: 'server', ...below });
  expect(await verdict(pemOf(top, namesake), [top])).toBe('AMBIGUOUS');
  expect((await outcome(pemOf(namesake, top), [top])).chain).toHaveLength(2);
});

test("an empty list in the leaf's place does not let an intermediate move up", async () => {
  expect(await verdict([[], ca.pem], [root])).toBe('NOT_FOUND');
  expect(await verdict([[[]], ca.pem], [root])).toBe('NOT_FOUND');
  expect(await verdict([[ca.pem], []], [root])).toBe('ok');
});

test('a JWK that is only quoted beside PEM gives neither a root nor the leaf', async () => {
  const quoted = (item) => `retired: ${JSON.stringify(jwk(item, item))}\n`;
  expect(await verdict(ca, [stranger.pem + quoted(root)])).toBe('missing-issuer CA');
  expect(await verdict(quoted(leaf) + certificate('Other', ca).pem, [ca])).toBe('AMBIGUOUS');
});

test.each([[[]], [[{ kty: 'oct', k: 'AAAA' }]]])(
  "a JWK Set's other members hold no roots: case %#",
  async (first) => {
    const set = JSON.stringify({
      keys: [...first, jwk(stranger, stranger)],
      revoked: [jwk(root, root)],
      old: root.pem,
    });
    for (const before of ['', '\n', crl(root).pem])
      expect(await verdict(ca, [before + set])).toBe('missing-issuer CA');
  },
);

test('a blank line does not change what a JWK before PEM is about', async () => {
  const text = `\n${JSON.stringify(jwk(leaf, leaf))}\n${ca.pem}`;
  expect((await outcome(text, [root])).chain[0].subject).toBe('CN=Leaf');
  expect(keys.readKey(text).equals(keys.readKey(leaf.pem))).toBe(true);
});

test('a root behind a marker is not trusted', () => {
  expect(failure(() => createTrustStore(keys, `@revoked * ${root.pem}`))).toEqual(
    coded('MALFORMED', /line 1 stands beside a marker/),
  );
});

test("p11-kit's distrust is not passed over", () => {
  const roots = `[p11-kit-object-v1]\nclass: certificate\nx-distrusted: true\n${root.pem}`;
  expect(failure(() => createTrustStore(keys, roots))).toEqual(coded('UNSUPPORTED_FORMAT', /p11-kit/));
});

test.each([
  `CA="${stranger.pem}" # OLD="${root.pem}"`,
  `const ca = \`${stranger.pem}\`; // old: \`${root.pem}\``,
  `CA="${stranger.pem}" #old "${root.pem}"`.replaceAll('\n', '\\n'),
  `ca("${stranger.pem}");// "${root.pem}"`.replaceAll('\n', '\\n'),
  `ca("${stranger.pem}"/* + "${root.pem}" */)`,
  `ca: ${base64(stranger)} # was ${base64(root)}`,
  `ca = "${base64(stranger)}" /* "${base64(root)}" */`,
  JSON.stringify({ env: `CA=${base64(stranger)}\n# CA=${base64(root)}\n` }),
  JSON.stringify({ env: `# CA=${base64(root)}\nCA=${base64(stranger)}\n` }),
  `const ca = ${JSON.stringify(jwk(stranger, stranger))};\n/* ${JSON.stringify(jwk(root, root))} */`,
  `${stranger.pem}/*\n${root.pem}// */`,
  `["${stranger.pem}", /*"${root.pem}",*/]`,
  `${stranger.pem}/* retired\n${root.pem}*/`,
  `<a>${stranger.pem} old <!--\n${root.pem}--></a>`,
])('a root in a comment that starts within a line is not trusted: case %#', (roots) => {
  expect(failure(() => createTrustStore(keys, roots))).toEqual(coded('MALFORMED', /comment/));
});

test.each([
  `/* Ours */\nconst ca = \`${root.pem}\`; /* end */`,
  `<a>x <!-- ours --> ${root.pem}</a>`,
  `From certs/* and https://a.test/ #1\n${root.pem}`,
  `CA="${root.pem}" # ours`,
  `path: /*\n${root.pem}schedule: "*/5 * * * *"`,
  `f(/*size=*/32);\n${root.pem}/* End. */`,
  `path: /*\n${root.pem}# See /home/*/certs`,
  JSON.stringify({ routes: ['/*'], ca: root.pem, files: ['**/*.js', 'a*/'] }, null, '\t'),
  JSON.stringify({ routes: ['/*'], ca: root.pem, accept: '*/*' }),
  `app.get('/*', handle);\nconst ca = \`${root.pem}\`;\n/** Starts. */`,
  JSON.stringify({ script: 'set -e\n# done', ca: root.pem }),
  JSON.stringify({ name: 'Web #A', old: stranger.pem, team: 'Web #B', ca: root.pem }),
  JSON.stringify({ env: `# Ours\nCA=${base64(root)}\n` }),
  `<pre style="color: #fff">${root.pem}</pre>`,
  `ca: ${base64(root)} # ours`,
  `# cat ~/*.crt /* \n${root.pem}# and */`,
  `CA="# Root # 1\n${stranger.pem}# Ours\n${root.pem}"`.replaceAll('\n', '\\n'),
])('a root beside such a comment is trusted: case %#', async (roots) => {
  expect(await verdict(ca, [roots])).toBe('ok');
});

test('what readCertificate takes from a comment decides no validation', async () => {
  const retired = readCertificate(keys, `#${root.pem}${stranger.pem}`);
  expect(failure(() => createTrustStore(keys, [retired]))).toEqual(coded('MALFORMED', /comment/));
  expect(await verdict(readCertificate(keys, `${ca.pem}#${leaf.pem}`), [ca])).toBe('MALFORMED');
  expect(await verdict(readCertificate(keys, `${leaf.pem}#${ca.pem}`), [ca])).toBe('ok');
});

test('an anchor is not validated in place of a later certificate that it has issued', async () => {
  const homeMade = certificate('Home');
  expect(await verdict(pemOf(homeMade, certificate('Leaf', homeMade)), [homeMade])).toBe('AMBIGUOUS');
  expect(await verdict(pemOf(homeMade, stranger), [homeMade])).toBe('ok');
  expect(
    await verdict([root.pem, bundle(certificate('Root', root, { key: 'server', version: 1 }))], [root]),
  ).toBe('AMBIGUOUS');
});
