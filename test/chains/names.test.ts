import { der, Tag } from '@keyslot/core';
import { name } from '../support/pki.js';
import { outcome, line, verdictOfLine } from '../support/validating.js';

const MAILBOX = 'other:1.3.6.1.5.5.7.8.9';
const V6 = '20010db8000000000000000000000001';

test.each([
  ['dns:Example.COM', 'eXample.com', true],
  ['dns:example.com', 'example.com.', true],
  ['dns:example.com.', 'example.com', false],
  ['dns:example.com', 'www.example.com', false],
  ['dns:example.com\0.evil.test', 'example.com', false],
  ['dns:\ufeffexample.com', 'example.com', false],
  ['dns:\u212aey.test', 'key.test', false],
  ['dns:xn--bcher-kva.test', 'Bücher.test', true],
  ['dns:*.example.com', 'a.example.com', true],
  ['dns:*.example.com', 'example.com', false],
  ['dns:*.example.com', 'a.b.example.com', false],
  ['dns:a*.example.com', 'ab.example.com', false],
  ['dns:a.*.example.com', 'a.b.example.com', false],
  ['dns:*.*.example.com', 'a.b.example.com', false],
  ['dns:*.com', 'example.com', false],
  ['dns:*', 'localhost', false],
  ['dns:10.0.0.1', '10.0.0.1', false],
  ['dns:0a000001', '10.0.0.1', false],
  ['ip:0a000001', '10.0.0.1', true],
  ['ip:0a000001', '10.0.0.2', false],
  ['ip:0a000001', '::ffff:10.0.0.1', false],
  [`ip:${V6}`, '2001:DB8::1', true],
  [`ip:${V6}`, '[2001:db8::1]', true],
  ['uri:example.com', 'example.com', false],
  [undefined, 'leaf', false],
])('%j for the host %s is %s', async (presented, host, isMatch) => {
  const found = await verdictOfLine([{}, { names: presented && ['dns:other.test', presented] }], { host });
  expect(found).toBe(isMatch ? 'ok' : 'host-mismatch Leaf');
});

test.each([
  ['email:ann@Example.com', 'ann@example.COM', true],
  ['email:Ann@example.com', 'ann@example.com', false],
  ['email:ann@example.org', 'ann@example.com', false],
  ['email:"ann"@example.com', 'ann@example.com', true],
  ['email:x"ann"@example.com', 'ann@example.com', false],
  ['email:"ann"x@example.com', 'ann@example.com', false],
  ['email:*@example.com', 'ann@example.com', false],
  ['email:example.com', 'ann@example.com', false],
  [`${MAILBOX}=änn@xn--bcher-kva.test`, 'änn@bücher.test', true],
  ['other:1.2.3=ann@example.com', 'ann@example.com', false],
  ['dns:ann@example.com', 'ann@example.com', false],
])('%s for the address %s is %s', async (presented, email, isMatch) => {
  const found = await verdictOfLine([{}, { subject: `E=${email}`, names: [presented] }], { email });
  expect(found.split(' ')[0]).toBe(isMatch ? 'ok' : 'email-mismatch');
});

test('a mismatch gives the names that the certificate has', async () => {
  const [root, leaf] = line(
    {},
    { names: ['ip:0a000001', ...Array.from({ length: 11 }, (_, i) => `dns:h${i}.test`)] },
  );
  expect((await outcome(leaf, [root], { host: 'a.test' })).message).toMatch(
    /not for a.test. It is for 10.0.0.1, "h0.test", .* and 2 more/,
  );
});

const withMaximum = ['dns:example.com', der.element(0x81, [Uint8Array.of(1)])];
const withMinimum = (value) => ['dns:example.com', der.element(0x80, [Uint8Array.of(value)])];

// "in" passes a permit and fails an exclusion, and "out" is the reverse. "both" fails both, and "neither" is of another form.
test.each([
  ['dns:example.com', 'dns:EXAMPLE.com', 'in'],
  ['dns:Example.com', 'dns:a.b.example.com', 'in'],
  ['dns:example.com', 'dns:badexample.com', 'out'],
  ['dns:.example.com', 'dns:example.com', 'out'],
  ['dns:.example.com', 'dns:a.example.com', 'in'],
  ['dns:', 'dns:example.com', 'in'],
  ['dns:example.com', 'dns:*.example.com', 'in'],
  ['dns:.example.com', 'dns:*.example.com', 'in'],
  ['dns:A.example.com', 'dns:*.example.com', 'both'],
  ['dns:.a.example.com', 'dns:*.example.com', 'out'],
  ['dns:a.b.example.com', 'dns:*.example.com', 'out'],
  ['dns:ab.example.com', 'dns:a*.example.com', 'both'],
  ['dns:example.com', 'dns:a.example.com.', 'both'],
  ['dns:example.com.', 'dns:a.example.com', 'both'],
  ['dns:*.example.com', 'dns:a.example.com', 'both'],
  [withMaximum, 'dns:example.com', 'both'],
  [withMinimum(1), 'dns:example.com', 'both'],
  [withMinimum(0), 'dns:example.com', 'in'],
  ['dns:example.com', 'ip:0a000001', 'neither'],
  ['email:example.com', 'email:a@EXAMPLE.com', 'in'],
  ['email:example.com', 'email:a@b.example.com', 'out'],
  ['email:.example.com', 'email:a@b.example.com', 'in'],
  ['email:.example.com', 'email:a@example.com', 'out'],
  ['email:a@example.com', 'email:"\\a"@example.com', 'in'],
  ['email:a@example.com', 'email:b@example.com', 'out'],
  ['email:example.com', 'email:a@evil.test@example.com', 'both'],
  ['email:example.com', 'email:example.com', 'both'],
  ['email:a@example.com', 'email:a@example.com.', 'both'],
  [
    'ip:00000000000000000000ffff0a000000ffffffffffffffffffffffffff000000',
    'ip:00000000000000000000ffff0a000001',
    'in',
  ],
  ['email:@example.com', 'email:a@example.com', 'both'],
  ['email:example.com', `${MAILBOX}=ä@example.com`, 'in'],
  ['email:example.com', `${MAILBOX}=ä@evil.test`, 'out'],
  ['uri:example.com', 'uri:https://user@Example.com:8/a', 'in'],
  ['uri:example.com', 'uri:https://example.com@evil.test/', 'out'],
  ['uri:example.com', 'uri:https://a.example.com/', 'out'],
  ['uri:.example.com', 'uri:https://a.example.com/', 'in'],
  ['uri:example.com', 'uri:urn:example.com', 'both'],
  ['uri:example.com', 'uri:https://10.0.0.1/', 'both'],
  ['uri:example.com', 'uri:https://ex%61mple.com/', 'both'],
  ['ip:0a000000ff000000', 'ip:0a010203', 'in'],
  ['ip:0a000000ffff0000', 'ip:0a010203', 'out'],
  ['ip:0000000000000000', `ip:${V6}`, 'out'],
  [`ip:${V6}${'f'.repeat(32)}`, `ip:${V6}`, 'in'],
  ['ip:0a000000ff000000', 'ip:00000000000000000000ffff0a000001', 'both'],
  ['ip:0a000000ff00ff00', 'ip:0a000001', 'both'],
  ['ip:0a000000ffff', 'ip:0a000001', 'both'],
  ['ip:0a000000ff000000', 'ip:0a0000', 'both'],
  ['other:1.2.3=a', 'other:1.2.3=a', 'both'],
  ['other:1.2.3=a', 'other:1.2.4=a', 'neither'],
  ['id:2a03', 'id:2a04', 'both'],
  ['dir:O=Acme', 'dir:O=ACME/CN=a', 'in'],
  ['dir:O=Acme', 'dir:O=Acme Two/CN=a', 'out'],
  ['dir:O=Acme', 'dir:O=Acme+OU=b/CN=a', 'out'],
  ['dir:O=Acme/CN=a', 'dir:O=Acme', 'out'],
])('under %j, %s is %s', async (base, presented, expected) => {
  const passes = async (side) => {
    const found = await verdictOfLine([{}, { [side]: [base] }, { subject: '', names: [presented] }]);
    expect(['ok', 'name-constraint']).toContain(found);
    return Number(found === 'ok');
  };
  expect(['both', 'out', 'in', 'neither'][2 * (await passes('permit')) + (await passes('exclude'))]).toBe(
    expected,
  );
});

const [a, b] = [['dns:a.test'], ['dns:b.test']];

test.each([
  ['name-constraint Leaf', [{ permit: a }, {}, { names: b }]],
  ['name-constraint Leaf', [{}, { permit: a }, { names: [...a, ...b] }]],
  ['ok', [{}, { permit: [...a, ...b, withMaximum] }, { names: b }]],
  ['name-constraint Leaf', [{ permit: a }, { permit: [...a, ...b] }, { names: b }]],
  ['name-constraint Leaf', [{}, { permit: a, exclude: [...b, 'dns:x.a.test'] }, { names: ['dns:x.a.test'] }]],
  ['name-constraint B', [{}, { permit: a }, { names: b }, {}]],
  ['ok', [{}, { permit: a, names: b }, { subject: 'A', names: b }, { permit: b, names: a }]],
  ['name-constraint A', [{}, { permit: a }, { subject: 'A', names: b }]],
  ['name-constraint Leaf', [{}, { permit: ['dir:O=Acme'] }, {}]],
  ['ok', [{}, { permit: ['dir:O=Acme'] }, { subject: 'O=Acme/CN=a' }]],
  ['name-constraint emailAddress=x@b.test', [{}, { permit: ['email:a.test'] }, { subject: 'E=x@b.test' }]],
  ['ok', [{}, { permit: ['email:a.test'] }, { subject: 'CN=x/E=x@a.test' }]],
])('%s along a path: case %#', async (expected, specs) => {
  expect(await verdictOfLine(specs)).toBe(expected);
});

describe('an excluded directory name', () => {
  const part = (...members) => der.element(Tag.set, members);
  const organization = (value) => part(der.sequence(der.oid('2.5.4.10'), value));
  const text = (value) => der.element(0x0c, [new TextEncoder().encode(value)]);
  test.each([
    ['behind an empty part', 'name-constraint', der.sequence(part(), organization(text('Bank')))],
    [
      'in a constructed string',
      'name-constraint',
      der.sequence(organization(der.element(0x2c, [text('Bank')]))),
    ],
    ['that is not there', undefined, name('O=Shop')],
    [
      'beside a value that is no text',
      undefined,
      der.sequence(organization(der.bitString(Uint8Array.of(1)))),
    ],
  ])('%s gives %s', async (_, reason, subject) => {
    const [root, leaf] = line({ exclude: ['dir:O=Bank'] }, { subject });
    const { code, reason: found } = await outcome(leaf, [root]);
    expect([code, found]).toEqual([reason && 'UNTRUSTED', reason]);
  });
});
