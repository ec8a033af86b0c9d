import { createPrivateKey } from 'node:crypto';
import { der } from '@keyslot/core';
import {
  armour,
  cli,
  coded,
  failure,
  fieldsOf,
  fixture,
  folderWith,
  hex,
  key,
  keys,
  pem,
  pkcs8Of,
  recorded,
  unarmour,
} from '#support';

const [leaf, ca] = ['leaf', 'ca'].map((name) => unarmour(String(fixture(`signed/${name}.crt`))));
const base64 = (data) => Buffer.from(data).toString('base64');
const raw = (name, part) => Buffer.from(key(name).export({ format: `raw-${part}` }));

/** It is read as `name`, but not in strict mode. */
function expectRepair(input, name) {
  expect(keys.readKey(input).equals(key(name))).toBe(true);
  expect(failure(() => keys.readKey(input, { strict: true }))).toEqual(coded('MALFORMED', /Strict/));
}

describe('raw keys on the command line', () => {
  const run = (content, flags) => cli(`convert - --to pem ${flags}`, { input: content });

  test.each([0x30, 0x2d, 0x7b, 0xfe, 0])('in each encoding, starting with the byte %d', (first) => {
    const secret = Buffer.concat([Buffer.of(first), raw('ec-P-256', 'private').subarray(1)]);
    const forms = [
      secret,
      `0x${hex(secret)}\n`,
      base64(secret),
      `\ufeff${secret.toString('base64url')}\r\n`,
      JSON.stringify([...secret]),
    ];
    const cwd = folderWith({ ...forms, key: keys.rawKey('P-256', { private: secret }).export() });
    expect(cli('match key 0 1 2 3 4 --raw-private P-256', { cwd }).stdout.match(/^match/gm)).toHaveLength(5);
  });

  test("libsodium's and Apple's forms, whose halves must agree", () => {
    const sodium = (name) => Buffer.concat([raw('ed25519', 'private'), raw(name, 'public')]);
    const apple = (name) => Buffer.concat([raw('ec-P-256', 'public'), raw(name, 'private')]);
    expect(run(sodium('ed25519'), '--raw-private ed25519').stdout).toBe(pem('ed25519'));
    expect(run(apple('ec-P-256'), '--raw-private P-256').stdout).toBe(pem('ec-P-256'));
    expect(run(sodium('x25519'), '--raw-private ed25519')).toMatchObject({ status: 1, stdout: '' });
    expect(run(apple('ec-secp256k1'), '--raw-private P-256')).toMatchObject({ status: 1, stdout: '' });
    expectRepair(
      pkcs8Of('1.3.101.112', undefined, der.encode(der.octetString(sodium('ed25519')))),
      'ed25519',
    );
  });

  test('a public point, and a scalar for another curve', () => {
    expect(run(hex(raw('ec-secp256k1', 'public').subarray(1)), '--raw-public secp256k1').stdout).toBe(
      recorded('ec-secp256k1').spki,
    );
    expect(run(hex(raw('ec-P-256', 'private')), '--raw-private P-384')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/48 bytes/),
    });
  });
});

describe("vendors' JWKs", () => {
  const { kty, n, e } = createPrivateKey(pem('rsa-2048')).export({ format: 'jwk' });
  const asBytes = (convert) => ({
    kty,
    n: convert(Buffer.from(n, 'base64url')),
    e: convert(Buffer.from(e, 'base64url')),
  });

  test.each([
    { kty: 'RSA-HSM', n, e },
    { kty, n, e, d: null, crv: null },
    asBytes((buffer) => buffer),
    JSON.stringify(asBytes((buffer) => buffer)),
    JSON.stringify(asBytes((buffer) => new Uint8Array(buffer))),
    { kty, kid: 'a', x5c: [base64(unarmour(String(fixture('signed/rsa-2048.sha256.crt'))))] },
  ])('form %#', (jwk) => expectRepair(jwk, 'rsa-2048'));

  test('P-256K, and an x5c that is of another type', () => {
    expect(keys.readKey({ ...key('ec-secp256k1').export({ format: 'jwk' }), crv: 'P-256K' }).export()).toBe(
      pem('ec-secp256k1'),
    );
    expect(failure(() => keys.readKey({ kty, x5c: [base64(ca)] }))).toEqual(coded('INVALID_KEY'));
  });
});

describe('base64 inside other text', () => {
  const wrapped = (data, end) => base64(data).replace(/.{64}/g, `$&${end}`);

  test.each([
    `<a><b>\n  ${wrapped(leaf, '\n  ')}</b><Sig>MEQCI${'A'.repeat(44)}Ig${'A'.repeat(43)}=</Sig><b>${wrapped(ca, '&#13;\n')}</b></a>`,
    `X-Cert: ${encodeURIComponent(`${base64(leaf)},${base64(ca)}`)}`,
    `${base64(leaf)}, ${base64(ca)}`,
    `chain=${base64(leaf)}${base64(ca)};`,
    `MAIN CERTS ${base64(leaf)} and :${base64(ca)}:`,
  ])('form %# gives both certificates', (text) => {
    expect(keys.read(text).map((entry) => hex(entry.der))).toEqual([leaf, ca].map(hex));
  });

  test('a zone file gives each DKIM key', () => {
    const pieces = base64(unarmour(recorded('rsa-2048').spki))
      .match(/.{1,200}/g)
      .join('"\n\t"');
    const zone = `a._domainkey IN TXT ( "v=DKIM1; k=rsa; "\n\t"p=${pieces}" ) ; key\nb._domainkey IN TXT ( "v=DKIM1; k=ed25519; "\n"p=${base64(raw('ed25519', 'public'))}" )\n`;
    expect(keys.read(zone).map((entry) => entry.key.export())).toEqual(
      ['rsa-2048', 'ed25519'].map((name) => recorded(name).spki),
    );
  });

  test('one that is cut off is not passed over', () => {
    expect(keys.read(`<b>${base64(leaf).slice(0, 300)}</b><b>${base64(ca)}</b>`)).toMatchObject([
      { error: { code: 'MALFORMED' } },
      { kind: 'certificate' },
    ]);
  });
});

describe('repairs', () => {
  test.each([Buffer.alloc(900, 0xff), Buffer.from('0\r\n\r\n'), Buffer.from('EOF')])(
    'stray bytes %# after DER or a PFX',
    async (tail) => {
      expectRepair(Buffer.concat([ca, tail]), 'ec-P-256');
      expectRepair(armour('CERTIFICATE', Buffer.concat([ca, tail])), 'ec-P-256');
      expect(
        (await keys.unlockKey(Buffer.concat([fixture('encrypted/aes.p12'), tail]), 'sesame')).export(),
      ).toBe(pem('ec-P-256'));
    },
  );

  test('another key among them is not stray', () => {
    for (const hidden of [unarmour(pem('ed25519')), Buffer.from(pem('ed25519'))])
      expect(keys.read(Buffer.concat([ca, Buffer.of(0xff), hidden]))).toMatchObject([
        { error: { code: 'MALFORMED' } },
      ]);
  });

  test.each([[[4, 5, 6, 7, 8]], [[6, 7, 8]], [[2, 4, 5, 6, 7, 8]]])(
    'an RSA key with zeros in the fields %j',
    (zeros) => {
      const fields = fieldsOf(unarmour(recorded('rsa-2048').traditional)).map((field, i) =>
        zeros.includes(i) ? der.integer(0) : field,
      );
      const text = armour('RSA PRIVATE KEY', der.encode(der.sequence(...fields)));
      expectRepair(text, 'rsa-2048');
      keys.readKey(text).check();
      expect(cli('match signed/rsa-2048.sha256.crt -', { input: text }).status).toBe(0);
    },
  );
});

describe('what stays refused is named truly', () => {
  const [sequence, integer] = [der.sequence(der.NULL), der.integer(1)];
  const attributes = der.sequence(
    der.sequence(
      integer,
      der.sequence(der.explicit(0, sequence)),
      der.explicit(0, sequence),
      sequence,
      integer,
      sequence,
      sequence,
    ),
    sequence,
    der.bitString(Uint8Array.of(1)),
  );
  const tpm = der.sequence(
    der.oid('2.23.133.10.1.3'),
    der.explicit(0, integer),
    integer,
    der.octetString(leaf),
    der.octetString(ca),
  );

  test.each([
    [fixture('refused/sect163k1.pem'), /binary field.*"openssl pkey"/],
    [fixture('refused/sect163k1-explicit.pem'), /binary field.*"openssl pkey"/],
    [fixture('refused/request.spkac'), /SPKAC/],
    [fixture('refused/ssh.com'), /ssh.com.*puttygen/],
    [der.encode(attributes), /attribute certificate/],
    [armour('ATTRIBUTE CERTIFICATE', der.encode(attributes)), /attribute certificate/],
    [der.encode(tpm), /TPM/],
    [armour('TSS2 PRIVATE KEY', der.encode(tpm)), /TPM/],
    [armour('ENCRYPTED SIGSTORE PRIVATE KEY', Buffer.from('{"kdf":{"name":"scrypt"}}')), /cosign/],
    [Buffer.from(`0000000200000014${'ab'.repeat(20)}00000400${'00'.repeat(21)}`, 'hex'), /BKS/],
    [armour('CERTIFICATE', Buffer.concat([Buffer.of(0x30, 0xa4), leaf])), /a length is impossible/],
    [`# ${fixture('ssh/ed25519-256.pub')}#${fixture('ssh/rsa-2048.pub')}`, /commented out/],
  ])('input %#', (input, message) => {
    expect(failure(() => keys.readKey(input)).message).toMatch(message);
  });
});
