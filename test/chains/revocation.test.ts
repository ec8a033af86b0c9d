import { createPrivateKey } from 'node:crypto';
import { jest } from '@jest/globals';
import { der } from '@keyslot/core';
import { createTrustStore, readCrl, Services } from 'keyslot';
import { instance, keys, pem } from '#support';
import { authority, certificate, crl, day, extension, generalName, keyFor, NOW } from '../support/pki.js';
import { outcome, verdict } from '../support/validating.js';

const root = authority('Root');
const ca = authority('CA', root);
const leaf = certificate('Leaf', ca, { serial: 0x81 });
const fromRoot = crl(root);
const [OK, REVOKED, UNKNOWN] = ['ok', 'revoked Leaf', 'revocation-unknown Leaf'];
const [COMPROMISE, HOLD, REMOVE] = [1, 6, 8];
const listing = (reason, more) => ({ revoked: [{ serial: 7 }, { serial: leaf.serial, reason, ...more }] });
const EARLIER = { from: day(-5) };
const FOREIGN = [extension('1.2.3', der.NULL, true)];
const status = (crls, { of = leaf, signers = [], ...options } = {}) =>
  verdict(of, [root], { intermediates: [ca, ...signers], crls: [fromRoot, ...crls], ...options });

test.each([
  [OK, [{}]],
  [UNKNOWN, []],
  [REVOKED, [listing()]],
  [REVOKED, [listing(HOLD, { date: day(5) })]],
  [OK, [listing(REMOVE)]],
  [REVOKED, [{ revoked: [{ serial: leaf.serial, reason: REMOVE }, leaf] }]],
  [REVOKED, [{ revoked: [{ serial: '000081' }] }]],
  [OK, [{ revoked: [{ serial: '81' }, { serial: 'ff81' }, { serial: '8100' }] }]],
  [OK, [{ from: NOW, until: NOW }]],
  [UNKNOWN, [{ until: new Date(NOW - 1000) }]],
  [UNKNOWN, [{ from: new Date(+NOW + 1000) }]],
  [UNKNOWN, [{ until: false }]],
  [UNKNOWN, [{ signer: keyFor('other') }]],
  [UNKNOWN, [{ extensions: FOREIGN }]],
  [
    OK,
    [
      {
        extensions: [extension('1.2.3', der.NULL)],
        revoked: [{ serial: 7, extensions: [extension('1.2.3', der.NULL)] }],
      },
    ],
  ],
  [UNKNOWN, [{ revoked: [{ serial: 7, extensions: FOREIGN }] }]],
  [UNKNOWN, [{ revoked: [{ serial: 7, issuer: 'Other' }, leaf] }]],
  // The newest counts.
  [REVOKED, [EARLIER, { number: 2, ...listing() }]],
  [OK, [{ ...EARLIER, ...listing(HOLD) }, { number: 2 }]],
  [OK, [listing(HOLD), { number: 2 }]],
  [REVOKED, [{ ...EARLIER, ...listing() }, {}]],
  [REVOKED, [{ ...EARLIER, ...listing() }, { from: day(-2) }, { number: 2, base: 1 }]],
  [OK, [{ ...EARLIER, ...listing(HOLD) }, {}]],
  [OK, [{ ...EARLIER, until: day(-1) }, {}]],
  [OK, [{ ...EARLIER, ...listing() }, { number: 2 }]],
  [
    OK,
    [
      { ...EARLIER, number: false, ids: false, ...listing(HOLD) },
      { number: false, ids: false },
    ],
  ],
  [REVOKED, [listing(), {}]],
  [REVOKED, [{}, listing(), { number: 2, base: 1 }]],
  [REVOKED, [{ ...EARLIER, number: 2, ...listing() }, {}]],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing() },
      { number: 2, signer: keyFor('other') },
    ],
  ],
  [OK, [EARLIER, { number: 2, signer: keyFor('other'), ...listing() }]],
  [REVOKED, [EARLIER, { number: 2, from: day(-3), until: day(-2), ...listing() }]],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: 2, from: day(-3), until: day(-2) },
    ],
  ],
  [UNKNOWN, [EARLIER, { number: 2, extensions: FOREIGN }]],
  [OK, [{ ...EARLIER, extensions: FOREIGN }, { number: 2 }]],
  [REVOKED, [{}, { number: 2, from: day(2), until: day(3), ...listing() }]],
  [OK, [{}, { number: 2, from: day(2), until: day(3), ...listing(COMPROMISE, { date: day(1) }) }]],
  // Scopes and reasons.
  [OK, [{ scope: { onlyUsers: true } }]],
  [UNKNOWN, [{ scope: { onlyCas: true } }]],
  [UNKNOWN, [{ scope: { onlyAttributes: true } }]],
  [UNKNOWN, [{ scope: { names: ['uri:http://a.test/1'] } }]],
  [OK, [{ scope: { names: ['dir:ca'] } }]],
  [UNKNOWN, [{ scope: { reasons: [0, 1, 2, 3, 4, 5, 6, 7] } }]],
  [OK, [{ scope: { reasons: [1, 2] } }, { scope: { reasons: [3, 4, 5, 6, 7, 8] } }]],
  [REVOKED, [{ ...EARLIER, ...listing() }, { scope: { reasons: [1, 2] } }]],
  [REVOKED, [{ number: 9, scope: { onlyUsers: true } }, listing()]],
  // Deltas.
  [UNKNOWN, [{ number: 2, base: 1 }]],
  [REVOKED, [EARLIER, { number: 2, base: 1, ...listing() }]],
  [REVOKED, [EARLIER, { number: 5, base: 4, ...listing() }]],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: 2, base: 1 },
    ],
  ],
  [
    OK,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: 2, base: 1, ...listing(REMOVE) },
    ],
  ],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(COMPROMISE) },
      { number: 2, base: 1, ...listing(REMOVE) },
    ],
  ],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: 3, base: 2, ...listing(REMOVE) },
    ],
  ],
  [
    REVOKED,
    [
      { ...EARLIER, number: 3, ...listing(HOLD) },
      { number: 3, base: 1, ...listing(REMOVE) },
    ],
  ],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: 2, base: 1, signer: keyFor('other'), ...listing(REMOVE) },
    ],
  ],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: 2, base: 1, scope: { onlyUsers: true }, ...listing(REMOVE) },
    ],
  ],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: 2, base: 1, ids: false, ...listing(REMOVE) },
    ],
  ],
  [OK, [EARLIER, { from: day(-3), number: 2, base: 1, ...listing(HOLD) }, { number: 3, base: 1 }]],
  [
    OK,
    [
      { ...EARLIER, until: day(-2) },
      { number: 2, base: 1 },
    ],
  ],
  [
    UNKNOWN,
    [
      { ...EARLIER, until: day(-2), signer: keyFor('other') },
      { number: 2, base: 1 },
    ],
  ],
  [UNKNOWN, [EARLIER, { number: 2, base: 1, extensions: FOREIGN }]],
])('%s, in either order: case %#', async (expected, specs) => {
  const crls = specs.map((spec) => crl(ca, spec));
  expect([await status(crls), await status(crls.toReversed())]).toEqual([expected, expected]);
});

test('every certificate below the anchor needs a CRL, unless only the leaf is asked for', async () => {
  const ask = (crls, revocation) => verdict(leaf, [root], { intermediates: [ca], crls, revocation });
  expect(await ask([])).toBe('revocation-unknown CA');
  expect(await ask([crl(ca)])).toBe('revocation-unknown CA');
  expect(await ask([crl(ca), crl(root, { scope: { onlyUsers: true } })])).toBe('revocation-unknown CA');
  expect(await ask([crl(ca), crl(root, { scope: { onlyCas: true }, revoked: [root] })])).toBe(OK);
  expect(await ask([crl(ca)], 'leaf')).toBe(OK);
  expect(await ask([fromRoot], 'leaf')).toBe(UNKNOWN);
  expect(await ask([crl(ca), crl(root, { revoked: [ca] })], 'leaf')).toBe('revoked CA');
});

test('a negative serial number is found, however it is padded', async () => {
  expect(
    await status([crl(ca, { revoked: [{ serial: 'ff81' }] })], {
      of: certificate('Leaf', ca, { serial: '81' }),
    }),
  ).toBe(REVOKED);
});

test('two serial numbers with one hash are told apart', async () => {
  const [a, b] = ['costarring', 'liquid'].map((word) => Buffer.from(word).toString('hex'));
  const of = certificate('Leaf', ca, { serial: a });
  expect(await status([crl(ca, { revoked: [{ serial: b }] })], { of })).toBe(OK);
  expect(await status([crl(ca, { revoked: [{ serial: b }, of] })], { of })).toBe(REVOKED);
});

test('a no gives the date and reason, or where the CRL is', async () => {
  const of = certificate('Leaf', root, { points: [{ names: ['uri:http://a.test/1.crl'] }] });
  const message = async (given) => (await outcome(of, [root], { crls: [crl(root, given)] })).message;
  expect(await message({ revoked: [{ ...of, reason: COMPROMISE }] })).toMatch(
    /revoked on 2029-12-30T00:00:00Z \(keyCompromise\)/,
  );
  expect(await message({ until: day(-1) })).toMatch(
    /out of date since 2029-12-31.* at http:\/\/a.test\/1.crl$/,
  );
});

test.each([
  [OK, { names: ['uri:http://a.test/2', 'uri:HTTP://A.test/a'] }, { names: ['uri:http://a.test/a'] }],
  [UNKNOWN, { names: ['uri:http://a.test/A'] }, { names: ['uri:http://a.test/a'] }],
  [OK, { names: ['uri:http://a.test/a'] }, undefined],
  [OK, { relative: 'OU=1' }, { names: ['dir:CA/OU=1'] }],
  [OK, { names: ['dir:CA/OU=1'] }, { relative: 'OU=1' }],
  [UNKNOWN, { relative: 'OU=1' }, { relative: 'OU=2' }],
  [UNKNOWN, { relative: 'OU=1', reasons: [1] }, { relative: 'OU=1' }],
])('%s for the point %j and the scope %j', async (expected, point, scope) => {
  expect(await status([crl(ca, { scope })], { of: certificate('Leaf', ca, { points: [point] }) })).toBe(
    expected,
  );
});

test("a CRL may be named for the issuer's alternative name", async () => {
  const of = certificate('Leaf', ca, {
    extensions: [extension(18, der.sequence(generalName('dns:CA.test')))],
  });
  expect(await status([crl(ca, { scope: { names: ['dns:ca.test'] } })], { of })).toBe(OK);
});

describe('signers', () => {
  const signer = (subject, issuer, given) =>
    certificate(subject, issuer, { key: 'signer', usage: ['cRLSign'], ...given });
  const separate = signer('CA', root);

  test('the issuer needs cRLSign if it lists usages, and a strong signature', async () => {
    const ask = (given, ...crls) => {
      const own = authority('CA', undefined, given);
      return verdict(certificate('Leaf', own), [own], { crls: crls.map((each) => crl(own, each)) });
    };
    const key = createPrivateKey(pem('rsa-2048'));
    expect(await ask({ usage: ['keyCertSign'] }, {})).toBe(UNKNOWN);
    expect(await ask({ usage: false }, {})).toBe(OK);
    expect(await ask({ key }, EARLIER, { digest: 'sha1' })).toBe(UNKNOWN);
    expect(await ask({ key }, EARLIER, { digest: 'md5' })).toBe(UNKNOWN);
    expect(await ask({ key }, {}, { from: day(1), digest: 'sha1' })).toBe(OK);
  });

  test('a separate key needs a path of its own to the same anchor', async () => {
    const [other, sibling] = [authority('Other'), authority('Sibling', root)];
    const ask = (own, more = [], options = {}) =>
      status([crl(own), ...more], { signers: [own, sibling], ...options });
    expect(await ask(separate)).toBe(OK);
    expect(await status([crl(separate, listing())], { signers: [separate] })).toBe(REVOKED);
    expect(await status([crl(separate, { signer: keyFor('other') })], { signers: [separate] })).toBe(UNKNOWN);
    expect(await ask(separate, [crl(root, { number: 2, revoked: [separate] })])).toBe(UNKNOWN);
    expect(await ask(signer('CA', root, { usage: false }))).toBe(UNKNOWN);
    expect(await ask(signer('CA', root, { usage: ['digitalSignature'] }))).toBe(UNKNOWN);
    expect(await ask(signer('CA', root, { until: day(-1) }))).toBe(UNKNOWN);
    expect(await ask(signer('CA', sibling), [crl(sibling)])).toBe(UNKNOWN);
    expect(
      await verdict(leaf, [root, other], {
        intermediates: [ca, signer('CA', other)],
        crls: [fromRoot, crl(other), crl(separate)],
      }),
    ).toBe(UNKNOWN);
    expect(
      await verdict(leaf, [root], {
        intermediates: [ca, separate],
        crls: [crl(separate)],
        revocation: 'leaf',
      }),
    ).toBe(OK);
  });

  test("another key's newer CRL does not take back a revocation", async () => {
    const newer = crl(separate, { number: 2 });
    expect(await status([crl(ca, { ...EARLIER, ...listing() }), newer], { signers: [separate] })).toBe(
      REVOKED,
    );
    expect(
      await status([crl(separate, { ...EARLIER, ...listing(HOLD) }), newer], { signers: [separate] }),
    ).toBe(OK);
  });

  test('a self-issued signer cannot vouch for itself', async () => {
    const own = signer('CA', ca, { points: [{ relative: 'OU=signers' }] });
    const ask = (...crls) => status([crl(own, { number: 2 }), ...crls], { signers: [own] });
    const scope = { relative: 'OU=signers' };
    expect(await ask()).toBe(UNKNOWN);
    expect(await ask(crl(ca, { ...EARLIER, scope }))).toBe(OK);
    expect(await ask(crl(ca, { ...EARLIER, scope, revoked: [own] }))).toBe(UNKNOWN);
  });

  test.each([
    [OK, {}],
    [UNKNOWN, { scope: undefined }],
    [OK, { revoked: [leaf] }],
    [REVOKED, { revoked: [{ ...leaf, issuer: 'CA' }] }],
    [REVOKED, { revoked: [{ serial: 7, issuer: 'ca' }, leaf] }],
    [
      OK,
      {
        revoked: [
          { serial: 7, issuer: 'CA' },
          { ...leaf, issuer: 'Other' },
        ],
      },
    ],
    [OK, { scope: { indirect: true, names: ['dir:Lister'] } }],
    [UNKNOWN, { scope: { indirect: true, names: ['dir:Other'] } }],
  ])('an indirect CRL gives %s: case %#', async (expected, given) => {
    const sibling = authority('Sibling', root);
    const lister = signer('Lister', sibling);
    const crls = [crl(sibling), crl(lister, { scope: { indirect: true }, ...given })];
    const of = certificate('Leaf', ca, { serial: leaf.serial, points: [{ issuer: 'Lister' }] });
    expect(await status(crls, { of, signers: [sibling, lister] })).toBe(expected);
    expect(await status(crls, { signers: [sibling, lister] })).toBe(UNKNOWN);
  });

  test('a signer that its CA names for itself vouches for itself, but not against its CA', async () => {
    const points = [{ issuer: 'Lister' }];
    const lister = signer('Lister', ca, { points });
    const ask = (given, ...more) =>
      status([crl(lister, { scope: { indirect: true }, ...given }), ...more], {
        of: certificate('Leaf', ca, { points }),
        signers: [lister],
      });
    expect(await ask({})).toBe(OK);
    expect(await ask({ revoked: [{ ...lister, issuer: 'CA' }] })).toBe(UNKNOWN);
    expect(await ask({}, crl(ca, { from: day(-9), until: day(-8), revoked: [lister] }))).toBe(UNKNOWN);
  });

  test("CRLs count among a validation's signatures, but old ones are not tried", async () => {
    const history = Array.from({ length: 120 }, (_, i) => crl(ca, { number: i + 1 }));
    const limited = (maxChainSignatures) =>
      status(history, { keys: instance({ limits: { maxChainSignatures } }) });
    expect([await limited(4), await limited(3)]).toEqual([OK, 'LIMIT']);
  });
});

describe('a long CRL that is used again', () => {
  const many = Array.from({ length: 4000 }, (_, i) => ({ serial: 0x10000 + i }));
  const long = (...revoked) => crl(ca, { revoked: [...many, ...revoked] });
  const ask = (trust, crls) =>
    trust.validate(leaf.pem, { purpose: 'any', at: NOW, crls }).then(
      () => OK,
      ({ reason }) => reason,
    );

  test.each([
    [
      'text',
      ({ pem: text }) =>
        () =>
          text,
    ],
    [
      'bytes',
      ({ der: bytes }) =>
        () =>
          Buffer.from(bytes),
    ],
    [
      'an object',
      ({ der: bytes }, own, made = readCrl(own, bytes)) =>
        () =>
          made,
    ],
  ])('is not read or verified again, as %s', async (_, source) => {
    const own = instance();
    const [trust, input] = [createTrustStore(own, ca.pem), source(long(), own)];
    expect(await ask(trust, input())).toBe(OK);
    const [read, verify] = [jest.spyOn(own, 'read'), jest.spyOn(own.resolve(Services.platform), 'verify')];
    expect(await ask(trust, input())).toBe(OK);
    expect([read.mock.calls.length, verify.mock.calls.length]).toEqual([1, 1]);
    verify.mockRestore();
  });

  test('is read again once its bytes have changed', async () => {
    const trust = createTrustStore(keys, ca.pem);
    const bytes = long({ serial: 0x82 }).der;
    expect(await ask(trust, bytes)).toBe(OK);
    bytes[bytes.length - 1] ^= 1;
    expect(await ask(trust, bytes)).toBe('revocation-unknown');
    bytes.set(long(leaf).der);
    expect(await ask(trust, bytes)).toBe('revoked');
  });

  test('is verified again for another key', async () => {
    const list = readCrl(keys, crl(ca).pem);
    const namesake = authority('CA', undefined, { key: 'other' });
    expect(await verdict(leaf, [ca], { crls: [list] })).toBe(OK);
    expect(await verdict(certificate('Leaf', namesake), [namesake], { crls: [list] })).toBe(UNKNOWN);
  });
});

test('a certain revocation outranks a missing CRL further up', async () => {
  expect(await verdict(leaf, [root], { intermediates: [ca], crls: [crl(ca, listing())] })).toBe(REVOKED);
});

test('an anchor needs no CRL, but its issuer can revoke it', async () => {
  const crls = [crl(ca), crl(root, { revoked: [ca] })];
  expect(await verdict(leaf, [ca, root], { crls })).toBe('revoked CA');
  expect(await verdict(leaf, [ca], { crls, intermediates: [root] })).toBe('revoked CA');
  expect(await verdict(leaf, [ca, root], { crls: [crl(ca)] })).toBe(OK);
  expect(await verdict(leaf, [leaf, ca], { crls: [crl(ca, listing())] })).toBe(REVOKED);
  const impostor = authority('Root', undefined, { key: 'other', ids: false });
  expect(
    await verdict(leaf, [ca], {
      crls: [crl(ca), crl(impostor, { revoked: [ca] })],
      intermediates: [impostor],
    }),
  ).toBe(OK);
});

test('a CRL among the certificates can revoke, covers nothing, and is never passed over in silence', async () => {
  const [clean, newer] = [crl(ca), crl(ca, { number: 2, ...listing() })];
  expect(await verdict(leaf.pem + newer.pem, [ca], { crls: [clean] })).toBe(REVOKED);
  expect(await verdict(leaf.pem + clean.pem, [ca], { crls: [] })).toBe(UNKNOWN);
  const warnings = [];
  await verdict(leaf.pem + newer.pem, [ca], {
    keys: instance({ onWarning: ({ code }) => warnings.push(code) }),
  });
  expect(warnings).toEqual(['skipped']);
});

test('months of CRLs around the time cost no signatures', async () => {
  const daily = Array.from({ length: 240 }, (_, i) =>
    crl(ca, { number: i + 1, from: day(i - 120), until: day(i - 119) }),
  );
  expect([await status(daily), await status(daily.slice(0, 110))]).toEqual([OK, UNKNOWN]);
});

test("the CA's own CRL does not take back what its delegate has listed", async () => {
  const lister = certificate('Lister', root, { usage: ['cRLSign'] });
  const of = certificate('Leaf', ca, { points: [{ issuer: 'Lister' }] });
  const listed = crl(lister, { ...EARLIER, scope: { indirect: true }, revoked: [{ ...of, issuer: 'CA' }] });
  expect(await status([crl(ca), listed], { of, signers: [lister] })).toBe(REVOKED);
});

test('a CRL that cannot be used, and may list a certificate, counts even where none is needed', async () => {
  const key = createPrivateKey(pem('rsa-2048'));
  const top = authority('Root', undefined, { key });
  const middle = authority('CA', top);
  const ask = (given) =>
    verdict(leaf, [top], { intermediates: [middle], crls: [crl(ca), crl(top, given)], revocation: 'leaf' });
  expect(await ask({ digest: 'sha1' })).toBe(OK);
  expect(await ask({ digest: 'sha1', revoked: [middle] })).toBe('revocation-unknown CA');
  expect(await ask({ extensions: FOREIGN, revoked: [middle] })).toBe('revocation-unknown CA');
});

test('a delta whose base is missing shows that the complete CRL is not the newest', async () => {
  const delta = { number: 6, base: 5 };
  expect(await status([crl(ca, EARLIER), crl(ca, delta)])).toBe(UNKNOWN);
  expect(await status([crl(ca, EARLIER), crl(ca, { ...delta, signer: keyFor('other') })])).toBe(OK);
  expect(await status([crl(ca, { number: 7 }), crl(ca, { ...EARLIER, ...delta })])).toBe(OK);
});

test('a listing by another key is a warning, or a no if that key is a root too', async () => {
  const [warnings, successor] = [[], authority('CA', undefined, { key: 'new' })];
  const options = (given) => ({
    crls: [crl(ca, EARLIER), crl(successor, given)],
    keys: instance({ onWarning: ({ message }) => warnings.push(message) }),
  });
  expect(await verdict(leaf, [ca, successor], options({}))).toBe(OK);
  expect(await verdict(leaf, [ca, successor], options(listing()))).toBe(UNKNOWN);
  expect(warnings).toEqual([]);
  expect(await verdict(leaf, [ca], options(listing()))).toBe(OK);
  expect(warnings).toEqual([expect.stringMatching(/listed in a CRL that does not count/)]);
});

test.each([
  [
    REVOKED,
    [
      { ...EARLIER, number: false, ...listing(HOLD) },
      { number: 2, base: 1, ...listing(REMOVE) },
    ],
  ],
  [
    REVOKED,
    [
      { ...EARLIER, ...listing(HOLD) },
      { number: false, base: 1, ...listing(REMOVE) },
    ],
  ],
  [REVOKED, [{ from: new Date(+day(-1) + 1000), ...listing() }, { number: 5000 }]],
  [REVOKED, [{}, { from: day(1), number: 2, ...listing(COMPROMISE, { date: NOW }) }]],
  [REVOKED, [{ scope: { indirect: true }, revoked: [leaf, { serial: 7, issuer: 'Other' }] }]],
  [
    UNKNOWN,
    [
      {
        scope: { indirect: true },
        revoked: [{ ...leaf, extensions: [extension(29, der.sequence(generalName('dns:ca')), true)] }],
      },
    ],
  ],
])('%s at an edge: case %#', async (expected, specs) => {
  expect(await status(specs.map((spec) => crl(ca, spec)))).toBe(expected);
});

test('a forged Crl stays forged when it is used again', async () => {
  const crls = [readCrl(keys, crl(ca, { signer: keyFor('other') }).pem)];
  expect([await verdict(leaf, [ca], { crls }), await verdict(leaf, [ca], { crls })]).toEqual([
    UNKNOWN,
    UNKNOWN,
  ]);
});

test("an indirect CRL's entries say whose certificates they are", () => {
  const revoked = [{ serial: 1 }, { serial: 2, issuer: 'Other' }, { serial: 3 }];
  const list = readCrl(keys, crl(ca, { scope: { indirect: true }, revoked }));
  expect([...list.revoked()].map(({ issuer }) => issuer)).toEqual([undefined, 'CN=Other', 'CN=Other']);
});

test("a CA's listing is believed outside the CRL's scope", async () => {
  const elsewhere = (given) =>
    status([crl(ca), crl(ca, { scope: { names: ['uri:http://a.test/'] }, ...given })]);
  expect(await elsewhere(listing(COMPROMISE))).toBe(REVOKED);
  expect(await elsewhere(listing(HOLD))).toBe(OK);
  expect(await elsewhere({ from: day(1), until: day(2), ...listing(COMPROMISE, { date: day(1) }) })).toBe(OK);
  expect(await elsewhere({ ...listing(COMPROMISE), signer: keyFor('other') })).toBe(OK);
});

test('an older CRL does not stand in for a newer one that is out of date', async () => {
  const stale = { number: 2, from: day(-3), until: day(-2) };
  expect(await status([crl(ca, EARLIER), crl(ca, stale)])).toBe(UNKNOWN);
  expect(await status([crl(ca, EARLIER), crl(ca, { ...stale, signer: keyFor('other') })])).toBe(OK);
});

test("a CA's successor of the same name can revoke its certificates, and cannot vouch for them", async () => {
  const successor = authority('CA', root, { key: 'next' });
  const ask = (...crls) => status(crls, { signers: [successor] });
  expect(await ask(crl(successor))).toBe(UNKNOWN);
  expect(await ask(crl(successor), crl(ca, EARLIER))).toBe(OK);
  expect(await ask(crl(successor, listing()), crl(ca, EARLIER))).toBe(REVOKED);
});

describe('among CRLs of several scopes', () => {
  const names = ['uri:http://a.test/1.crl'];
  const of = certificate('Leaf', ca, { serial: leaf.serial, points: [{ names }] });
  const shard = (given) => crl(ca, { scope: { names }, ...given });

  test('only the next issue of the same list takes a revocation back', async () => {
    const listed = shard({ ...EARLIER, ...listing(COMPROMISE) });
    expect(await status([listed, crl(ca, { number: 2 })], { of })).toBe(REVOKED);
    expect(await status([listed, shard({ number: 2 })], { of })).toBe(OK);
    expect(await status([shard({ ...EARLIER, ...listing(HOLD) }), crl(ca, { number: 2 })], { of })).toBe(
      REVOKED,
    );
  });

  test("a newer CRL of the CA does not take back its delegate's listing", async () => {
    const lister = certificate('Lister', root, { usage: ['cRLSign'] });
    const delegated = certificate('Leaf', ca, { points: [{ issuer: 'Lister' }] });
    const listed = crl(lister, {
      ...EARLIER,
      scope: { indirect: true },
      revoked: [{ ...delegated, issuer: 'CA' }],
    });
    expect(await status([listed, crl(ca)], { of: delegated, signers: [lister] })).toBe(REVOKED);
  });

  test('each reason needs its own newest CRL to be current', async () => {
    const part = (reasons, given) => crl(ca, { scope: { reasons }, ...given });
    const [some, rest] = [
      [1, 2],
      [3, 4, 5, 6, 7, 8],
    ];
    const crls = [part(rest), part(some, EARLIER)];
    expect(await status(crls)).toBe(OK);
    expect(await status([...crls, part(some, { number: 2, from: day(-3), until: day(-2) })])).toBe(UNKNOWN);
  });

  test("a separate signer's listing is believed outside its scope", async () => {
    const signer = certificate('CA', ca, { key: 'lister', usage: ['cRLSign'] });
    expect(
      await status([crl(ca), crl(signer, { scope: { names }, ...listing() })], { signers: [signer] }),
    ).toBe(REVOKED);
  });
});

test("a successor's own CRL signer vouches no more than the successor does", async () => {
  const successor = authority('CA', root, { key: 'next' });
  const signer = certificate('CA', successor, { key: 'lister', usage: ['cRLSign'] });
  expect(await status([crl(successor), crl(signer)], { signers: [successor, signer] })).toBe(UNKNOWN);
});

test.each([{}, { from: day(-0.5) }, { until: day(-0.5) }])(
  'a delta that repeats a complete CRL changes nothing: %j',
  async (dates) => {
    const crls = [
      crl(ca, { number: 4, ...EARLIER }),
      crl(ca, { number: 5 }),
      crl(ca, { number: 5, base: 4, ...dates }),
    ];
    expect([await status(crls), await status(crls.slice(1))]).toEqual([OK, OK]);
  },
);

test("an old root's CRL revokes its rollover certificate, even as an anchor", async () => {
  const next = authority('Root', root, { key: 'next' });
  const crls = [crl(next), crl(root, { revoked: [next] })];
  expect(await verdict(certificate('Leaf', next), [root, next], { crls })).toBe('revoked Root');
});

test('a CRL among the roots can revoke, and covers nothing', async () => {
  const ask = (beside, crls) => verdict(ca, [root.pem + beside.pem], { crls });
  expect(await ask(crl(root, { number: 2, revoked: [ca] }), [crl(root, EARLIER)])).toBe('revoked CA');
  expect(await ask(crl(root), [])).toBe('revocation-unknown CA');
  const warnings = [];
  await verdict(ca, [root.pem + fromRoot.pem], {
    keys: instance({ onWarning: ({ message }) => warnings.push(message) }),
  });
  expect(warnings.at(-1)).toMatch(/not used, since no CRLs were asked for/);
});

test("an anchor is revoked by its issuer's separate signer, and under its issuer's own key", async () => {
  const [signer, sub] = [
    certificate('CA', root, { key: 'lister', usage: ['cRLSign'] }),
    authority('Sub', ca),
  ];
  const crls = [fromRoot, crl(sub), crl(signer, { revoked: [sub] })];
  expect(await verdict(certificate('Leaf', sub), [root, ca, sub], { intermediates: [signer], crls })).toBe(
    'revoked Sub',
  );
  const twin = authority('Twin', root, { key: 'Root' });
  expect(
    await verdict(certificate('Leaf', twin), [root, twin], {
      crls: [crl(twin), crl(root, { revoked: [twin] })],
    }),
  ).toBe('revoked Twin');
});

test("a successor's CRL counts once the old key has certified it, in any order", async () => {
  const [successor, link] = [root, ca].map((issuer) =>
    authority('CA', issuer, { key: 'next', points: [{ names: ['uri:a:b'] }] }),
  );
  const crls = [crl(successor), crl(ca, { scope: { names: ['uri:a:b'] } })];
  for (const signers of [
    [successor, link],
    [link, successor],
  ])
    expect(await status(crls, { signers })).toBe(OK);
});

test("another root's namesake of the issuer neither lifts nor makes an anchor's revocation", async () => {
  const other = authority('Other');
  const namesake = certificate('Root', other, { key: 'namesake', usage: ['cRLSign'] });
  const ask = (own, theirs) =>
    verdict(leaf, [root, ca, other], {
      intermediates: [namesake],
      crls: [
        crl(ca),
        crl(other),
        crl(root, { ...EARLIER, ...own }),
        crl(root, { number: 2, signer: namesake.key, ...theirs }),
      ],
    });
  expect([await ask({ revoked: [ca] }), await ask({}, { revoked: [ca] })]).toEqual(['revoked CA', OK]);
});

test("a successor's CRL of the same number does not set a delta aside", async () => {
  const successor = authority('CA', root, { key: 'next' });
  const crls = [
    crl(ca, { number: 4, ...EARLIER, ...listing(HOLD) }),
    crl(ca, { number: 5, base: 4, ...listing(REMOVE) }),
    crl(successor, { number: 5 }),
  ];
  expect(await status(crls, { signers: [successor] })).toBe(OK);
});

test('a separate signer still counts when its CA is trusted beside the root', async () => {
  const twin = authority('Root', undefined, { key: 'other', ids: false });
  const ask = (top, ...given) => {
    const signer = certificate('CA', top, { key: 'lister', usage: ['cRLSign'] });
    const crls = [crl(top), ...given.map((make) => make(signer))];
    return verdict(leaf, [root, twin, ca], { intermediates: [signer], crls });
  };
  expect(
    await ask(
      root,
      () => crl(ca, EARLIER),
      (signer) => crl(signer, { number: 2, ...listing() }),
    ),
  ).toBe(REVOKED);
  expect(await ask(root, crl)).toBe(OK);
  expect(await ask(twin, crl)).toBe(UNKNOWN);
});

test('a CRL that lists an anchor, whose issuer is not given, is a warning', async () => {
  const warnings = [];
  const host = instance({ onWarning: ({ message }) => warnings.push(message) });
  expect(await verdict(leaf, [ca], { keys: host, crls: [crl(ca), fromRoot] })).toBe(OK);
  expect(warnings).toEqual([]);
  expect(await verdict(leaf, [ca], { keys: host, crls: [crl(ca), crl(root, { revoked: [ca] })] })).toBe(OK);
  expect(warnings).toEqual([expect.stringMatching(/CN=CA.* is listed .* that issuer is not given/)]);
});

test("readCrl's first of several does not stand for the file", async () => {
  const warnings = [];
  const host = instance({ onWarning: ({ code }) => warnings.push(code) });
  const [older, newer] = [crl(ca, EARLIER).pem, crl(ca, { number: 2, ...listing() }).pem];
  const ask = (text) => status([readCrl(host, text)], { keys: host });
  expect([await ask(older + ca.pem), warnings]).toEqual([OK, []]);
  expect([await ask(older + newer), warnings]).toEqual(['AMBIGUOUS', ['skipped']]);
  expect(await ask(older + newer.slice(0, 99))).toBe('AMBIGUOUS');
});

test.each([6, 10, 15, 20])('a file of CRLs that ends %i bytes into its last is an error', async (length) => {
  expect(await status([crl(ca, EARLIER).pem + crl(ca).pem.slice(0, length)])).toBe('MALFORMED');
});

test('a second copy of a CRL, as in a rehashed folder, changes nothing', async () => {
  const [base, delta] = [
    crl(ca, { ...EARLIER, ...listing(HOLD) }),
    crl(ca, { number: 2, base: 1, ...listing(REMOVE) }),
  ];
  expect(await status([base, delta, base.der, delta.der])).toBe(OK);
});

test.each([undefined, { names: ['uri:a:b'] }])(
  'a revocation that comes after the time is a warning: scope %j',
  async (scope) => {
    const warnings = [];
    const crls = [
      crl(ca),
      crl(ca, { number: 2, scope, from: day(1), ...listing(COMPROMISE, { date: day(1) }) }),
    ];
    expect(
      await status(crls, { keys: instance({ onWarning: ({ message }) => warnings.push(message) }) }),
    ).toBe(OK);
    expect(warnings).toEqual([expect.stringMatching(/is listed .* later/)]);
  },
);
