import { instance } from '#support';
import { ANY_POLICY as ANY } from '../support/pki.js';
import { line, outcome } from '../support/validating.js';

const [P, Q, R] = ['1.2.1', '1.2.2', '1.2.3'];
const has = (...policies) => ({ policies });
const REQUIRED = { requireExplicit: true };

function validated(specs, certificatePolicies, keys) {
  const [root, ...below] = line(...specs);
  return outcome(below.at(-1), [root], { intermediates: below.slice(0, -1), certificatePolicies, keys });
}

// The expected value is the valid policies, or the certificate at fault.
test.each([
  [[], [{}, {}, {}], {}],
  ['A', [{}, {}, has(P)], REQUIRED],
  [[P], [{}, has(P, Q), has(P, R)], REQUIRED],
  ['Leaf', [{}, has(P), has(Q)], REQUIRED],
  [[], [{}, has(P), has(P)], { acceptable: [Q] }],
  ['Leaf', [{}, has(P), has(P)], { acceptable: [Q], ...REQUIRED }],
  ['Leaf', [{}, has(ANY), has(ANY)], { acceptable: [], ...REQUIRED }],
  [[Q], [{}, has(ANY), has(ANY)], { acceptable: [Q], ...REQUIRED }],
  [[ANY], [{}, has(ANY), has(ANY)], REQUIRED],
  [[P], [{}, has(P), has(ANY)], { acceptable: [ANY], ...REQUIRED }],
  [[P], [{}, has(ANY), has(P)], REQUIRED],
  [[P], [has(Q), has(P)], REQUIRED],
  ['A', [{}, has(ANY), has(P)], { inhibitAny: true, ...REQUIRED }],
  [[P], [{}, has(P), { subject: 'A', ...has(ANY) }, has(P)], { inhibitAny: true, ...REQUIRED }],
  ['A', [{}, has(P), { subject: 'A', ...has(ANY) }], { inhibitAny: true, ...REQUIRED }],
  ['Leaf', [{}, { ...has(P), inhibitAny: 1 }, has(ANY), has(ANY)], REQUIRED],
  [[P], [{}, { ...has(P), inhibitAny: 2 }, has(ANY), has(ANY)], REQUIRED],
  ['Leaf', [{ inhibitAny: 0 }, has(ANY)], REQUIRED],
  [
    [P],
    [
      {},
      {
        ...has(P),
        mappings: [
          [P, Q],
          [P, R],
        ],
      },
      has(R),
    ],
    { acceptable: [P], ...REQUIRED },
  ],
  ['Leaf', [{}, { ...has(P), mappings: [[P, Q]] }, has(Q)], { acceptable: [Q], ...REQUIRED }],
  ['Leaf', [{}, { ...has(P), mappings: [[P, Q]] }, has(P)], REQUIRED],
  [[P], [{}, { ...has(ANY), mappings: [[P, Q]] }, has(Q)], REQUIRED],
  ['Leaf', [{}, { ...has(R), mappings: [[P, Q]] }, has(Q)], REQUIRED],
  ['Leaf', [{}, { ...has(P), mappings: [[P, Q]] }, has(P, Q)], { inhibitMapping: true, ...REQUIRED }],
  [[P], [{}, { ...has(P), inhibitMapping: 0, mappings: [[P, Q]] }, has(Q)], REQUIRED],
  [
    'Leaf',
    [{}, { ...has(P), inhibitMapping: 1 }, has(P), { ...has(P), mappings: [[P, Q]] }, has(Q)],
    REQUIRED,
  ],
  [
    [P],
    [
      {},
      { ...has(P), inhibitMapping: 1 },
      { subject: 'A', ...has(P) },
      { ...has(P), mappings: [[P, Q]] },
      has(Q),
    ],
    REQUIRED,
  ],
  ['A', [{}, { ...has(ANY), mappings: [[ANY, Q]] }, has(Q)], {}],
  ['A', [{}, { ...has(P), mappings: [[P, ANY]] }, has(Q)], {}],
  ['Leaf', [{}, { requireExplicit: 2 }, {}, {}], {}],
  [[], [{}, { requireExplicit: 3 }, {}, {}], {}],
  [[], [{}, { requireExplicit: 2 }, { subject: 'A' }, {}], {}],
  ['B', [{}, { requireExplicit: 0 }, { requireExplicit: 5 }, {}], {}],
  ['Leaf', [{ requireExplicit: 0 }, {}], {}],
  ['Leaf', [{}, { requireExplicit: 0 }], {}],
  [[], [{}, { requireExplicit: 1 }], {}],
])('%j: case %#', async (expected, specs, inputs) => {
  const { policies, reason, certificate } = await validated(specs, inputs);
  expect(policies ?? [reason, certificate.subject]).toEqual(
    Array.isArray(expected) ? expected : ['certificate-policy', `CN=${expected}`],
  );
});

test('acceptable policies that did not bind are a warning', async () => {
  const warnings = [];
  const keys = instance({ onWarning: ({ message }) => warnings.push(message) });
  await validated([{}, has(P)], { acceptable: [P] }, keys);
  await validated([{}, {}], {}, keys);
  expect(warnings).toEqual([]);
  await validated([{}, has(P)], { acceptable: [Q] }, keys);
  expect(warnings).toEqual([expect.stringMatching(/requireExplicit/)]);
});

test('mappings that would make a tree of 10^12 nodes take little work (RFC 9618 section 3.2)', async () => {
  const all = Array.from({ length: 10 }, (_, i) => `1.2.${i}`);
  const ca = { policies: all, mappings: all.flatMap((from) => all.map((to) => [from, to])) };
  const specs = [{}, ...Array(12).fill(ca), has(P)];
  const limitedTo = (maxNameComparisons) =>
    validated(specs, REQUIRED, instance({ limits: { maxNameComparisons } }));
  expect((await limitedTo(3000)).policies).toEqual(all);
  expect((await limitedTo(2000)).code).toBe('LIMIT');
});
