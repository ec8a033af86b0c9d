import { createHash } from 'node:crypto';
import { createKeyslot, definePack } from '@keyslot/core';
import { allPacks, readCertificate } from 'keyslot';
import {
  cli,
  coded,
  failure,
  fixture,
  folderWith,
  hex,
  instance,
  key,
  keys,
  pem,
  recorded,
  unarmour,
} from '#support';

const base64 = (data) => Buffer.from(data).toString('base64');
const certificate = String(fixture('signed/leaf.crt'));
const weak = key('rsa-1024');
const jwk = JSON.stringify(weak.export({ format: 'jwk' }));
const outcomes = (input, from = keys) => from.read(input).map(({ kind, error }) => error?.code ?? kind);
const ssh = (name) =>
  String(fixture(`ssh/${name}.pub`))
    .split(' ')
    .slice(0, 2)
    .join(' ');

test('check sees a weak key beside a certificate, however it is written', () => {
  const others = [
    `data:\n  tls.key: ${base64(pem('rsa-1024'))}\n`,
    `KEY=${base64(unarmour(pem('rsa-1024')))}\n`,
    jwk,
  ];
  const cwd = folderWith({
    ...others.map((other) => certificate + other),
    'policy.json': { packs: ['*'], policy: { minSecurityBits: 112 } },
  });
  const { status, stdout } = cli('check 0 1 2 --config policy.json --json', { cwd });
  expect([status, JSON.parse(stdout).map(({ result }) => result)]).toEqual([
    1,
    others.flatMap(() => ['valid', 'invalid']),
  ]);
});

test('each entry has the line that it starts on', () => {
  const text = `a: 1\nb: ${base64(pem('ed25519'))}\n${pem('x448')}\n${jwk}\n${ssh('rsa-2048')}\n`;
  expect(keys.read(text).map(({ line }) => line)).toEqual([2, 3, 8, 9]);
});

test('joined Microsoft files are all read', () => {
  const names = ['dsa-1024.blob', 'rsa-2048.public.blob', 'rsa-2048.pvk', 'dsa-1024.public.blob'];
  expect(outcomes(Buffer.concat(names.map((name) => fixture(`microsoft/${name}`))))).toEqual([
    'private',
    'public',
    'private',
    'public',
  ]);
});

test('each SSH key on a line of JSON is read', () => {
  const text = JSON.stringify({
    keys: [`${ssh('rsa-2048')} a`, ssh('ecdsa-256')],
    more: `${ssh('ed25519-256')} b\n${ssh('ecdsa-384')}`,
  });
  expect(keys.read(text).map(({ key }) => [key.bits, key.comment])).toEqual([
    [2048, 'a'],
    [256, undefined],
    [256, 'b'],
    [384, undefined],
  ]);
});

test('the other members of a document with a JWK are searched', () => {
  const document = {
    keys: [JSON.parse(jwk)],
    ca: base64(unarmour(certificate)),
    raw: [...unarmour(pem('x448'))],
  };
  for (const input of [document, JSON.stringify(document)])
    expect(outcomes(input)).toEqual(['private', 'certificate', 'private']);
});

test.each([
  ['a JWK that is cut off', jwk.slice(0, 200), 'MALFORMED'],
  ['a JWK as YAML', `kty: RSA\nn: ${weak.export({ format: 'jwk' }).n}\n`, 'MALFORMED'],
  ['a JWK as HCL', `jsonencode({ kty = "RSA"\n n = "${weak.export({ format: 'jwk' }).n}" })`, 'MALFORMED'],
  [
    'a JWK in a URL',
    `?k=${encodeURIComponent(JSON.stringify({ keys: [JSON.parse(jwk)] }, undefined, 2))}`,
    'MALFORMED',
  ],
  ['a JWK in an attribute', `<a k="${jwk.replaceAll('"', '&quot;')}"/>`, 'MALFORMED'],
  ['DER that is cut off', `k=${base64(unarmour(pem('rsa-1024'))).slice(0, 200)}\n`, 'MALFORMED'],
  ['hexadecimal that is cut off', `k = ${hex(unarmour(pem('rsa-1024'))).slice(0, 201)}\n`, 'MALFORMED'],
  [
    'a key behind other bytes',
    base64(Buffer.concat([Buffer.of(8, 0, 18, 4), unarmour(pem('rsa-1024'))])),
    'UNSUPPORTED_FORMAT',
  ],
  ['a foreign format', `Private-key-format: v1.3\nAlgorithm: 13\n`, 'UNSUPPORTED_FORMAT'],
])(
  '%s beside a certificate is an entry with an error, and readKey gives what it gave',
  (_, leftover, code) => {
    expect(outcomes(`${certificate}${leftover}`)).toEqual(['certificate', code]);
    if (code !== 'MALFORMED' || leftover.includes('kty'))
      expect(keys.readKey(certificate + leftover).fingerprint()).toBe(
        keys.readKey(certificate).fingerprint(),
      );
  },
);

test('a name that is there twice hides no JWK', () => {
  expect(outcomes(`{"a":${jwk},"a":${jwk}}`)).toEqual(['private', 'MALFORMED']);
});

test('a key that lost a digit does not take one from the next line', () => {
  const digits = base64(unarmour(recorded('ed25519').spki)).replace('=', '');
  for (const next of ['\nDEBUG=1\n', '\nA=1', '\nx: 1', '\nThanks', ' and more', ' \n'])
    expect([next, outcomes(`a=1\nKEY=${digits.slice(0, -1)}${next}`)]).toEqual([next, ['MALFORMED']]);
});

test('hashes, tokens, signatures and dumps are no entries', async () => {
  const signature = await key('ec-P-256').sign('m');
  const hashes = Array.from({ length: 3000 }, (_, i) => createHash('sha512').update(`${i}`).digest());
  const noise = [
    ...hashes.map(
      (hash, i) =>
        `"integrity": "sha512-${base64(hash)}", id: ${hex(hash.subarray(0, 20 + (i % 40)))} ${base64(hash.subarray(0, 32))}`,
    ),
    `signature: ${base64(signature)} ${hex(signature)}`,
    `Bearer ${Buffer.from(`{"jwk":${jwk}}`).toString('base64url')}.e30.${base64(hashes[0])}`,
    weak.print('private'),
    '<!doctype html>',
    `   27:d=1  hl=2 l= 109 prim: OCTET STRING      [HEX DUMP]:${hex(unarmour(recorded('rsa-1024').traditional)).slice(0, 200)}`,
    "const prefix = Buffer.from('3059301306072a8648ce3d020106082a8648ce3d030107034200', 'hex');",
    'interface Jwk { kty: string; n: string }; use(method.publicKeyMultibase);',
    JSON.stringify({ properties: { kty: { type: 'string' } } }),
    `GET /?${base64(Buffer.from(`30423040303e303c303a300906052b0e03021a05000414${'9a'.repeat(20)}0414${'9b'.repeat(20)}020101`, 'hex'))}`,
  ].join('\n');
  expect(outcomes(`${noise}\n${certificate}`)).toEqual(['certificate']);
  expect(keys.read(noise)).toMatchObject([{ unrecognized: true }]);
});

test('a key in a comment is read if there is no other', () => {
  expect(keys.readKey(`# KEY=${base64(pem('ed25519'))}\n`).export()).toBe(pem('ed25519'));
  expect(keys.readKey(`${pem('ed448').replace(/^(?=.)/gm, '# ')}${pem('ed25519')}`).export()).toBe(
    pem('ed25519'),
  );
});

describe("a third party's format", () => {
  const spki = hex(unarmour(recorded('ed25519').spki));
  const read = ({ text = '' }, context) => {
    const [, digits] = /pin:(\w+)/.exec(text) ?? [];
    return (
      digits &&
      context
        .read({ kind: 'binary', bytes: Buffer.from(digits, 'hex') })
        .map((entry) => ({ ...entry, format: 'pin' }))
    );
  };
  const withFormat = (format) =>
    instance({
      packs: [
        ...allPacks,
        definePack({ name: 'pin', register: ({ addFormat }) => addFormat({ name: 'pin', read, ...format }) }),
      ],
    });
  const claim = (text) =>
    Array.from(text.matchAll(/pin:.*/g), ({ index, 0: line }) => ({
      start: index,
      end: index + line.length,
    }));
  const formats = (own, text) => own.read(text).map(({ format }) => format);

  test.each([{}, { ownsLine: (line) => line.startsWith('pin:') }, { claim }])(
    'is read once, and hides no other key (%#)',
    (format) => {
      expect(formats(withFormat(format), `pin:${spki}\nKEY=${base64(pem('x448'))}\n`)).toEqual([
        'pin',
        'PKCS#8',
      ]);
    },
  );

  test('owns what it claims', () => {
    expect(formats(withFormat({ claim }), `pin:${spki} ${jwk}\n${jwk}`)).toEqual(['pin', 'JWK']);
  });

  test('fails by name if its claim lies outside the text', () => {
    expect(failure(() => withFormat({ claim: () => [{ start: 0, end: 99 }] }).read('pin:'))).toEqual(
      coded('PACK_FAILED', /pin/),
    );
  });

  test('without its pack, a .ppk is not taken for the public key inside it', () => {
    const few = createKeyslot({ packs: allPacks.filter(({ name }) => !name.includes('putty')) });
    expect(few.read(fixture('putty/rsa-2048.ppk'))).toMatchObject([
      { error: { pack: '@keyslot/format-putty' } },
    ]);
  });
});

describe('binary data that was read as text is told so', () => {
  const RUINS = {
    'UTF-8': (data) => Buffer.from(String(data)),
    'UTF-8, as a string': String,
    'Latin-1, as a string': (data) => data.toString('latin1'),
    'Latin-1, saved as UTF-8': (data) => Buffer.from(data.toString('latin1')),
    ASCII: (data) => data.map((byte) => (byte > 0x7f ? 0x3f : byte)),
    "PowerShell's >": (data) => Buffer.from(`\ufeff${data.toString('latin1')}`, 'utf16le'),
    'UTF-8, in a Secret': (data) => `data:\n  store: ${base64(String(data))}\n`,
  };
  const FILES = [
    'encrypted/aes.p12',
    'java/store.jks',
    'java/store.jceks',
    'microsoft/rsa-2048.pvk',
    'microsoft/rsa-2048.public.blob',
    'microsoft/dsa-1024.blob',
    'released/0.1.0+463145e-cose.cbor',
  ];
  const inputs = [
    ...FILES.map((name) => [name, fixture(name)]),
    ['a certificate', unarmour(certificate)],
    ['PKCS#8', unarmour(pem('ed25519'))],
  ];

  test.each(Object.entries(RUINS))('%s', (_, ruin) => {
    const told = inputs.map(([name, data]) => [
      name,
      keys
        .read(ruin(data))
        .map(({ error, unrecognized }) => /read as text/.test(error?.message) && !unrecognized),
    ]);
    expect(told).toEqual(inputs.map(([name]) => [name, [true]]));
  });

  test('changed line ends', () => {
    const converted = Buffer.from(
      fixture('encrypted/aes.p12').toString('latin1').replaceAll('\n', '\r\n'),
      'latin1',
    );
    expect(failure(() => keys.readKey(converted))).toEqual(coded('MALFORMED', /read as text/));
  });
});

describe('plus signs that became spaces', () => {
  test.each([
    ['PEM', (text) => text.replaceAll('+', ' ')],
    ['PEM on one line', (text) => text.replace(/[+\n]/g, ' ')],
    ['base64', (text) => `cert=${base64(unarmour(text)).replaceAll('+', ' ')}&a=1`],
  ])('are put back in %s', (_, change) => {
    for (const name of ['rsa-2048', 'rsa-4096', 'dsa-2048']) {
      expect(keys.readKey(change(pem(name))).export()).toBe(pem(name));
      expect(failure(() => keys.readKey(change(pem(name)), { strict: true })).code).toBe('MALFORMED');
    }
  });

  test('are named where no length can confirm it', () => {
    const damaged = String(fixture('ssh/rsa-2048')).replace(/(?<=\w)\+(?=\w)/, ' ');
    expect(failure(() => keys.readKey(damaged))).toEqual(coded('MALFORMED', /"\+" becomes a space/));
  });
});

describe('formats that are refused by name', () => {
  const string = (data) =>
    Buffer.concat([Buffer.from(data.length.toString(16).padStart(8, '0'), 'hex'), Buffer.from(data)]);
  const blob = (name) => Buffer.from(ssh(name).split(' ')[1], 'base64');

  test.each([
    [/Dropbear/, Buffer.concat([string('ssh-ed25519'), string(Buffer.alloc(64, 0x91))])],
    [/Dropbear/, Buffer.concat([blob('rsa-2048'), string(Buffer.alloc(256, 0x91))])],
    [/Dropbear/, Buffer.concat([blob('ecdsa-256'), string(Buffer.alloc(32, 0x91))])],
    [/did:key/, `did:key:z6Mk${'a1'.repeat(22)}\n`],
    [/did:key/, JSON.stringify({ type: 'Multikey', publicKeyMultibase: `zDna${'a1'.repeat(22)}` })],
    [/DNSKEY/, `; A zone key\nexample.test. 3600 IN DNSKEY 257 3 13 ${base64(Buffer.alloc(64, 0x91))}\n`],
  ])('%s (%#)', (name, input) => {
    expect(keys.read(input)).toEqual([expect.objectContaining({ error: coded('UNSUPPORTED_FORMAT', name) })]);
  });
});

test("a certificate's trust settings stay with it in DER and in base64", () => {
  const rejecting = Buffer.from('300ca00a06082b06010505070301', 'hex');
  const names = [
    'leaf.crt',
    'ca.crt',
    'rsa-2048.sha256.crt',
    'ed25519.pure.crt',
    'ed448.pure.crt',
    'rsa-e3.sha256.crt',
  ];
  for (const der of names.map((name) =>
    Buffer.concat([unarmour(String(fixture(`signed/${name}`))), rejecting]),
  ))
    for (const input of [der, base64(der), `a: ${base64(der).replace(/.{64}/g, '$&\n')}`])
      expect(keys.read(input).map(({ marks }) => marks?.[0].name)).toEqual(['rejected']);
});

test('base64 whose lines were wrapped twice is one value', () => {
  for (const data of [pem('rsa-2048'), fixture('microsoft/rsa-2048.pvk')])
    expect(keys.readKey(base64(data).replace(/(.{72})(.{4})/g, '$1\n$2\n')).export()).toBe(pem('rsa-2048'));
});

test('an SSH key in a .env file may end in an escaped line end', () => {
  expect(keys.read(`A=1\nKEY="${ssh('rsa-2048')} me\\n"\n`)).toMatchObject([{ key: { comment: 'me' } }]);
});

test.each([
  '#define KEY ',
  '# define KEY ',
  '  #key = ',
  '  #key: string = ',
  '#key=',
  ';!function(){var k=',
  'subject=CN = a issuer=CN = b ',
])('%j starts no comment', (start) => {
  expect(outcomes(`${certificate}${start}${JSON.stringify(pem('rsa-1024'))}\n`)).toEqual([
    'certificate',
    'private',
  ]);
});

test('a placeholder in a comment is nothing like a key', () => {
  expect(
    keys.read('a: 1\n# -----BEGIN PRIVATE KEY-----\n# ...\n# -----END PRIVATE KEY-----\n'),
  ).toMatchObject([{ unrecognized: true }]);
});

test("a pin or a CA in base64 does not stand in for a file's own PEM", () => {
  const own = keys.readKey(certificate);
  const text = `pin: ${base64(unarmour(recorded('ed448').spki))}\nca: ${base64(fixture('signed/ed25519.pure.crt'))}\n${certificate}`;
  expect(outcomes(text)).toEqual(['public', 'certificate', 'certificate']);
  expect([keys.readKey(text), readCertificate(keys, text).publicKey].map((each) => each.equals(own))).toEqual(
    [true, true],
  );
  expect(cli('match - keys/ed448.pem', { input: text }).status).toBe(1);
});

test("a key in a JWK's own extra member is an entry, unless it only repeats the JWK", () => {
  const half = key('ed25519').export({ format: 'jwk', type: 'spki' });
  expect(outcomes({ ...half, pem: pem('rsa-1024') })).toEqual(['public', 'private']);
  expect(outcomes({ ...half, value: pem('ed25519') })).toEqual(['public', 'private']);
  expect(
    keys.read({ ...half, value: recorded('ed25519').spki, name: pem('ed448') }, { strict: true }),
  ).toHaveLength(1);
});

test('a key in the path of a URL is found', () => {
  expect(
    outcomes(
      `${certificate}https://example.com/keys/${unarmour(recorded('rsa-1024').spki).toString('base64url')}\n`,
    ),
  ).toEqual(['certificate', 'public']);
});

test('a value that lost a digit near its start is not passed over', () => {
  for (const data of [certificate, unarmour(certificate), pem('ed25519'), fixture('java/trust.jks')])
    for (let at = 0; at < 16; at++) {
      const damaged = base64(data).slice(0, at) + base64(data).slice(at + 1);
      expect([at, keys.read(`a: ${base64(pem('x448'))}\nb: ${damaged}\n`).length > 1]).toEqual([at, true]);
    }
});

test.each([
  `#old = ${base64(pem('ed448'))}`,
  `#key = "${base64(pem('ed448'))}"`,
  `#KEY=${JSON.stringify(pem('ed448'))}`,
  `#backup = ${ssh('rsa-2048')}`,
  `# define the old key: ${ssh('rsa-2048')}`,
  `# define ${ssh('rsa-2048')}`,
])('a setting that is switched off stays off (%#)', (line) => {
  expect(outcomes(`${line}\n${certificate}`)).toEqual(['certificate']);
});

test("a JWK's extra members are listed, and do not rival its own key", () => {
  const half = keys.readKey(certificate).export({ format: 'jwk' });
  const input = JSON.stringify({ ...half, certificate, attestationKey: recorded('ed448').spki });
  expect(outcomes(input)).toEqual(['public', 'certificate', 'public']);
  expect(keys.readKey(input).export({ format: 'jwk' })).toEqual(half);
  expect(outcomes({ ...half, sk: pem('ed448'), nameserverKey: pem('x448') })).toEqual([
    'public',
    'private',
    'private',
  ]);
  expect(keys.readKey(`${recorded('ed448').spki}JWK=${JSON.stringify(half)}`).algorithm).toBe('ED448');
});

test.each(['Owner', 'Alias', 'Subject'])('a setting named %s is no line of a tool', (name) => {
  expect(outcomes(`${name}: ${ssh('rsa-2048')}\n${certificate}`)).toEqual(['public', 'certificate']);
});

test('a block that is cut off is one entry', () => {
  expect(outcomes(certificate + pem('rsa-2048').slice(0, 300))).toEqual(['certificate', 'MALFORMED']);
});
