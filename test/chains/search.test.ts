import { der } from '@keyslot/core';
import { instance } from '#support';
import { authority, certificate, day, extension, generalName, keyFor } from '../support/pki.js';
import { line, outcome, verdict, verdictOfLine } from '../support/validating.js';

const root = authority('Root');
const ca = authority('CA', root);
const leaf = certificate('Leaf', ca, { names: ['dns:a.test'] });
const expiredTwin = authority('CA', root, { until: day(-1) });
const old = authority('Old', undefined, { until: day(-1) });
const cross = authority('Root', old);
const subjects = ({ chain }) => chain.map(({ subject }) => subject.slice(3)).join(' ');
const limited = (limits) => instance({ limits });

test('a path is found among extras, twins, impostors, cross-signs and loops, in any order', async () => {
  const ring = authority('Ring', ca);
  const all = [
    ca,
    expiredTwin,
    authority('CA', root, { key: 'other', ids: false }),
    cross,
    ring,
    authority('CA', ring),
    authority('CA', old),
    leaf,
    root,
  ];
  for (const turn of all.keys())
    for (const intermediates of [all, all.toReversed()].map((each) => [
      ...each.slice(turn),
      ...each.slice(0, turn),
    ])) {
      const { chain } = await outcome(leaf, [old, root], { intermediates });
      expect(chain.map((each) => each.export())).toEqual([leaf.pem, ca.pem, root.pem]);
    }
});

test('it backs out of a path that fails only at its end', async () => {
  const narrow = authority('Narrow', undefined, { permit: ['dns:b.test'] });
  const middle = authority('Middle', root);
  const intermediates = [authority('CA', narrow), authority('CA', middle), middle];
  expect(subjects(await outcome(leaf, [narrow, root], { intermediates }))).toBe('Leaf CA Middle Root');
});

test('key identifiers are only hints', async () => {
  const misled = certificate('Leaf', { ...ca, key: keyFor('other') }, { signer: ca.key });
  expect(await verdict(misled, [ca])).toBe('ok');
});

test('any certificate may be an anchor, and only that very one is its own', async () => {
  expect(subjects(await outcome(leaf, [ca]))).toBe('Leaf CA');
  expect(subjects(await outcome(leaf, [leaf], { host: 'a.test', crls: [] }))).toBe('Leaf');
  expect(await verdict(leaf, [leaf], { host: 'b.test' })).toBe('host-mismatch Leaf');
  expect(await verdict(leaf, [leaf], { at: day(101) })).toBe('expired Leaf');
  expect(await verdict(leaf, [leaf], { certificatePolicies: { requireExplicit: true } })).toBe(
    'certificate-policy Leaf',
  );
  expect(await verdict(certificate('Leaf', ca, { names: ['dns:b.test'] }), [leaf])).toBe(
    'missing-issuer Leaf',
  );
  expect(await verdict(certificate('Below', leaf), [leaf])).toBe('not-a-ca Leaf');
  const first = certificate('First', ca, { version: 1, bare: true });
  expect(await verdict(certificate('Below', first), [first])).toBe('not-a-ca First');
  expect(await verdict(authority('Root', undefined, { key: 'other', ids: false }), [root])).toBe(
    'bad-signature Root',
  );
  expect(subjects(await outcome(authority('Root'), [root]))).toBe('Root Root');
});

test.each([
  ['missing-issuer Leaf', 'Leaf', [], [root]],
  ['missing-issuer Leaf', 'Leaf', [authority('CA', root, { key: 'other' })], [root]],
  ['bad-signature Leaf', 'Leaf', [authority('CA', root, { key: 'other', ids: false })], [root]],
  ['missing-issuer CA', 'Leaf CA', [authority('CA', root, { key: 'other', ids: false }), ca], []],
  ['untrusted-root Root', 'Leaf CA Root', [ca, root], [old]],
  ['expired Old', 'Leaf CA Root Old', [root, ca, cross], [old]],
  ['expired CA', 'Leaf CA Root', [authority('CA', authority('Lost')), expiredTwin], [root]],
  ['host-mismatch Leaf', 'Leaf CA Root', [expiredTwin, ca, cross], [root, old]],
  ['host-mismatch Leaf', 'Leaf CA Root', [authority('CA', root, { usage: ['cRLSign'] }), ca], [root]],
  ['expired CA', 'Leaf CA Root', [authority('CA', old), expiredTwin], [old, root]],
])('the closest path fails with %s: %s', async (expected, path, intermediates, roots) => {
  const options = { intermediates, host: 'b.test' };
  expect([await verdict(leaf, roots, options), subjects(await outcome(leaf, roots, options))]).toEqual([
    expected,
    path,
  ]);
});

test('a missing issuer is named, with the URL that the certificate gives', async () => {
  const access = (method, url) =>
    der.sequence(der.oid(`1.3.6.1.5.5.7.48.${method}`), generalName(`uri:${url}`));
  const extensions = [
    extension(
      '1.3.6.1.5.5.7.1.1',
      der.sequence(access(1, 'http://o.test'), access(2, 'http://a.test/ca.cer')),
    ),
  ];
  expect((await outcome(certificate('Leaf', ca, { extensions }), [root])).message).toMatch(
    /issued by "CN=CA", .* at http:\/\/a.test\/ca.cer$/,
  );
});

describe('limits', () => {
  test('signatures', async () => {
    expect(await verdictOfLine([{}, {}, {}], { keys: limited({ maxChainSignatures: 2 }) })).toBe('ok');
    expect(await verdictOfLine([{}, {}, {}], { keys: limited({ maxChainSignatures: 1 }) })).toBe('LIMIT');
    const impostors = Array.from({ length: 101 }, (_, i) =>
      authority('CA', root, { key: `impostor ${i}`, ids: false }),
    );
    expect(
      await verdict(certificate('Leaf', ca, { ids: false }), [root], { intermediates: [...impostors, ca] }),
    ).toBe('LIMIT');
  });

  test('the likeliest issuer is tried first, and a copy is not tried again', async () => {
    const extras = [
      authority('CA', root, { key: 'other' }),
      authority('CA', root, { key: 'third', ids: false }),
      expiredTwin,
      cross,
    ];
    const keys = limited({ maxChainSignatures: 2 });
    expect(await verdict(leaf, [root], { keys, intermediates: [...extras, ca] })).toBe('ok');
    expect(await verdict(leaf, [root], { keys, intermediates: [ca, ca, root], host: 'b.test' })).toBe(
      'host-mismatch Leaf',
    );
  });

  test('a mesh of cross-signs', async () => {
    const names = Array.from({ length: 12 }, (_, i) => authority(`Mesh ${i}`));
    const intermediates = names.flatMap((issuer) => names.map(({ subject }) => authority(subject, issuer)));
    expect(await verdict(certificate('Leaf', names[0]), [root], { intermediates })).toBe('LIMIT');
  });

  test('depth, which does not hide a shorter path', async () => {
    const keys = limited({ maxChainDepth: 3 });
    expect(await verdictOfLine([{}, {}, {}, {}], { keys })).toBe('LIMIT');
    const [top, first, second, end] = line({}, {}, {}, {});
    expect(
      await verdict(end, [top], {
        keys,
        intermediates: [first, second, authority('B', top, { key: second.key })],
      }),
    ).toBe('ok');
  });

  test('name comparisons', async () => {
    const many = (count, prefix) => Array.from({ length: count }, (_, i) => `dns:${prefix}${i}.test`);
    expect(await verdictOfLine([{}, { exclude: many(300, 'x') }, { names: many(300, 'y') }])).toBe('ok');
    expect(await verdictOfLine([{}, { exclude: many(600, 'x') }, { names: many(600, 'y') }])).toBe('LIMIT');
  });
});

test('a path may go on through a certificate that is also an anchor', async () => {
  const [top, middle, end] = line(
    {},
    { policies: ['1.2.1'], mappings: [['1.2.1', '1.2.2']] },
    { policies: ['1.2.2'] },
  );
  const certificatePolicies = { acceptable: ['1.2.1'], requireExplicit: true };
  expect(subjects(await outcome(end, [top, middle], { intermediates: [middle], certificatePolicies }))).toBe(
    'Leaf A Root',
  );
});

test('a long name counts as many comparisons', async () => {
  const exclude = Array.from({ length: 600 }, (_, i) => `email:x${i}.test`);
  expect(await verdictOfLine([{}, { exclude }, { names: [`email:${'a'.repeat(60_000)}@a.test`] }])).toBe(
    'LIMIT',
  );
});
