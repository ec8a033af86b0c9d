import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodePem, wire } from '@keyslot/core';
import { signFile, verifyFile } from 'keyslot';
import { coded, fixture, folderWith, key, keys, spawn, sshKeygen, unarmour, withSshKeygen } from '#support';

const data = Buffer.from('The content.');
const NAMES = ['ed25519-256', 'ecdsa-256', 'ecdsa-384', 'ecdsa-521', 'rsa-2048'];
const secret = (name) => keys.readKey(fixture(`ssh/${name}`));
const pub = (name) =>
  String(fixture(`ssh/${name}.pub`))
    .split(' ')
    .slice(0, 2)
    .join(' ');
const [KEY, CA] = [pub('ed25519-256'), pub('ecdsa-256')];
const signed = (options) => signFile(keys, data, { key: secret('ed25519-256'), format: 'ssh', ...options });
const plain = await signed();
const verdict = (signature, options) =>
  verifyFile(keys, signature, { data, ...options }).then(
    () => 'ok',
    ({ code, reason }) => reason ?? code,
  );

test.each([
  ['ok', { key: KEY }],
  ['ok', { anySigner: true }],
  ['ok', { key: secret('ed25519-256').publicKey().export() }],
  ['unknown-signer', { key: CA }],
  ['unknown-signer', { key: KEY, principal: 'ann' }],
  ['BAD_SIGNATURE', { key: KEY, namespace: 'git' }],
  ['BAD_SIGNATURE', { key: KEY, data: 'other' }],
  ['distrusted', { key: `ann ${KEY}\n@revoked * ${KEY}` }],
  ['ok', { key: `ann ${KEY}\n@revoked * ${CA}` }],
  ['unknown-signer', { key: `!ann ${KEY}` }],
  ['ok', { key: `# Our signers\r\n\r\nann ${KEY} her laptop\r\n` }],
  ...['ann valid-before 20200101 ', 'ann bogus ', 'ann namespaces="git"\n', `bob ${CA}\nann revoked `].map(
    (before) => ['MALFORMED', { key: before + KEY }],
  ),
  ['unknown-signer', { key: `ann,!ann ${KEY}` }],
  ['unknown-signer', { key: `ann ${String(fixture('ssh/ed25519-256-cert.pub'))}` }],
  ...[
    'no-pty',
    ';bob,ann',
    '//ann',
    '/*',
    'ann valid-before="20990230Z"',
    'cert-authority',
    'namespaces="git"',
    '@cert-authority *',
    'from="a"',
  ].map((before) => ['UNSUPPORTED_FORMAT', { key: `${before} ${KEY}` }]),
  ...[
    { data: undefined },
    { namespace: '' },
    { at: 'now' },
    { signature: { digest: 'sha512' } },
    { certificates: fixture('signed/ca.crt') },
  ].map((options) => ['INVALID_ARGUMENT', { key: KEY, ...options }]),
  ['INVALID_ARGUMENT', { anySigner: true, principal: 'ann' }],
  ['INVALID_ARGUMENT', { anySigner: true, at: new Date() }],
])('%s: case %#', async (expected, options) => {
  expect(await verdict(plain, options)).toBe(expected);
});

test.each([
  ['valid-after="20300101Z"', '2030-01-01T00:00:00Z', '2029-12-31T23:59:59Z', 'not-yet-valid'],
  ['valid-before="20300101123059UTC"', '2030-01-01T12:30:59.9Z', '2030-01-01T12:31:00Z', 'expired'],
  ['valid-before="203001011230"', '2030-01-01T12:30', '2030-01-01T12:30:01', 'expired'],
])('%s holds at %s, and not at %s', async (option, good, bad, reason) => {
  const at = (time) => verdict(plain, { key: `ann ${option} ${KEY}`, at: new Date(time) });
  expect([await at(good), await at(bad)]).toEqual(['ok', reason]);
});

test('a yes names the principals', async () => {
  const principalsUnder = async (options) =>
    (await verifyFile(keys, plain, { data, key: `ann,b*,!bad ${KEY}`, ...options })).signers[0].principals;
  expect([await principalsUnder({}), await principalsUnder({ principal: 'bob' })]).toEqual([
    ['ann', 'b*'],
    ['bob'],
  ]);
});

test.each(['ed25519-256', 'ecdsa-256'])('changing any byte of a signature by %s is no yes', async (name) => {
  const bytes = unarmour(await signed({ key: secret(name) }));
  const verdicts = new Set();
  for (const changed of [
    ...Array.from(bytes, (_, at) => bytes.map((byte, i) => (i === at ? byte ^ 1 : byte))),
    Buffer.concat([bytes, Buffer.of(0)]),
  ])
    verdicts.add(await verdict(encodePem('SSH SIGNATURE', changed), { anySigner: true }));
  expect([...verdicts].filter((each) => each === 'ok' || each === 'PACK_FAILED')).toEqual([]);
});

test.each([
  ['ok', 'sha512', 'rsa-sha2-256', 'sha256'],
  ['BAD_SIGNATURE', 'sha512', 'ssh-rsa', 'sha1'],
  ['BAD_SIGNATURE', 'sha1', 'rsa-sha2-512', 'sha512'],
])('%s for the hash %s under %s', async (expected, hash, name, digest) => {
  const strings = (...all) => Buffer.concat(all.map(wire.string));
  const body = Buffer.concat([
    Buffer.from('SSHSIG'),
    strings('file', '', hash, createHash(hash).update(data).digest()),
  ]);
  const signature = strings(name, await secret('rsa-2048').sign(body, { digest }));
  const blob = Buffer.from(pub('rsa-2048').split(' ')[1], 'base64');
  expect(
    await verdict(
      Buffer.concat([Buffer.from('SSHSIG'), wire.uint32(1), strings(blob, 'file', '', hash, signature)]),
      { anySigner: true },
    ),
  ).toBe(expected);
});

test.each([
  ['UNSUPPORTED_OPERATION', { key: key('ed448') }],
  ['UNSUPPORTED_OPERATION', { key: keys.readKey(fixture('ssh-more/dsa')) }],
  ['INVALID_ARGUMENT', { signature: { digest: 'sha384' } }],
  ['INVALID_ARGUMENT', { signature: { padding: 'pss' } }],
  ['INVALID_ARGUMENT', { attached: true }],
  ['INVALID_ARGUMENT', { certificate: KEY }],
])('signing is %s in case %#', async (code, options) => {
  await expect(signed(options)).rejects.toEqual(coded(code));
});

withSshKeygen('ssh-keygen -Y', () => {
  const cwd = folderWith(
    Object.fromEntries([...NAMES.map((name) => [name, fixture(`ssh/${name}`)]), ['user.pub', KEY]]),
  );
  for (const name of NAMES) chmodSync(join(cwd, name), 0o600);
  const theyAccept = (signature, allowed, namespace = 'file') => {
    writeFileSync(join(cwd, 'signature'), signature);
    writeFileSync(join(cwd, 'allowed'), `${allowed}\n`);
    return (
      spawn('ssh-keygen', `-Y verify -f allowed -I ann -n ${namespace} -s signature`.split(' '), {
        cwd,
        input: data,
      }).status === 0
    );
  };

  test.each(NAMES)('agrees both ways on %s', async (name) => {
    expect(
      theyAccept(
        await signed({ key: secret(name), namespace: 'git', signature: { digest: 'SHA-256' } }),
        `ann ${pub(name)}`,
        'git',
      ),
    ).toBe(true);
    expect(
      await verdict(sshKeygen(`-Y sign -f ${name} -n file`, { cwd, input: data }).stdout, { key: pub(name) }),
    ).toBe('ok');
  });

  test.each([
    ...[
      'ann',
      'bob',
      'bob,ann',
      'a*',
      '*n',
      'a*x',
      '?nn',
      'an',
      'ann*',
      'annn',
      'Ann',
      '*,!ann',
      '*,!bob',
      '"ann"',
      '"b b,ann"',
      '*',
      'a**n*',
    ],
    ...[
      'namespaces="file"',
      'namespaces="git"',
      'NAMESPACES="git,f*"',
      'namespaces="*,!file"',
      'namespaces=""',
      'namespaces=file',
      'namespaces="file",',
      'namespaces="a b,file"',
      'namespaces="git",namespaces="file"',
    ].map((option) => `ann ${option}`),
    ...[
      'valid-after="20000101"',
      'valid-after="29990101"',
      'valid-before="20000101Z"',
      'valid-before="299901011200Z",namespaces="file"',
      'valid-before="2999"',
      'valid-before="29991301"',
      'valid-before="x29990101"',
      'valid-before="29990101x"',
    ].map((option) => `ann ${option}`),
    ...[
      'cert-authority',
      'bogus',
      'verify-required',
      'bogus="a"',
      'bogus,namespaces="git"',
      'namespaces="file",bogus',
      'namespaces="file" valid-before="20000101"',
    ].map((option) => `ann ${option}`),
    `ann namespaces="git" ${KEY}\nann`,
    '# ann',
  ])('agrees on the allowed signer %s', async (before) => {
    const allowed = `${before} ${KEY}`;
    expect((await verdict(plain, { key: allowed, principal: 'ann' })) === 'ok').toBe(
      theyAccept(plain, allowed),
    );
  });

  test.each([
    ['-n ann,bob', `ann cert-authority ${CA}`, true],
    ['-n ann', `* cert-authority,namespaces="file" ${CA}`, true],
    ['-n bob', `* cert-authority ${CA}`, false],
    ['-n ann', `bob cert-authority ${CA}`, false],
    ['-n ann', `ann ${CA}`, false],
    ['-n ann', `ann ${KEY}`, false],
    ['-n ann', `ann cert-authority ${pub('ecdsa-384')}`, false],
    ['-n ann -h', `ann cert-authority ${CA}`, false],
    ['-n ann -V -2w:-1w', `ann cert-authority ${CA}`, false],
    ['-n ann -V +1w:+2w', `ann cert-authority ${CA}`, false],
  ])('agrees on a certificate made with %s, under %s', async (flags, allowed, expected) => {
    sshKeygen(`-s ecdsa-256 -I id ${flags} user.pub`, { cwd });
    const signature = await signed({ certificate: readFileSync(join(cwd, 'user-cert.pub')) });
    expect([
      (await verdict(signature, { key: allowed, principal: 'ann' })) === 'ok',
      theyAccept(signature, allowed),
    ]).toEqual([expected, expected]);
  });

  test.each([
    [true, { browser: false }],
    [true, {}],
    [true, { flags: 0x81, extensions: 'x' }],
    [false, { flags: 0x81 }],
    [false, { extensions: 'x' }],
    [false, { flags: 0x41 }],
    [false, { type: 'webauthn.create' }],
    [false, { challenge: 'AAAA' }],
    [false, { origin: 'https://a.tes' }],
    [false, { origin: 'https://a.test","more":"' }],
    [false, { application: 'other' }],
  ])("agrees on a security key's signature: %s for %j", async (expected, given) => {
    const {
      browser = true,
      flags = 1,
      extensions = '',
      origin = 'https://a.test',
      application = 'ssh:',
    } = given;
    const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
    const strings = (...parts) => join(...parts.map(wire.string));
    const hash = (name, input) => createHash(name).update(input).digest();
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const name = 'sk-ecdsa-sha2-nistp256@openssh.com';
    const blob = strings(
      name,
      'nistp256',
      publicKey.export({ format: 'der', type: 'spki' }).subarray(-65),
      'ssh:',
    );
    const body = join('SSHSIG', strings('file', '', 'sha512', hash('sha512', data)));
    const { type = 'webauthn.get', challenge = body.toString('base64url') } = given;
    const client = JSON.stringify({ type, challenge, origin: 'https://a.test', more: '' });
    const state = [flags, 0, 0, 0, 7];
    const made = sign(
      'sha256',
      join(hash('sha256', application), state, extensions, hash('sha256', browser ? client : body)),
      { key: privateKey, dsaEncoding: 'ieee-p1363' },
    );
    const numbers = join(...[made.subarray(0, 32), made.subarray(32)].map(wire.mpint));
    const inner = browser
      ? join(strings(`webauthn-${name}`, numbers), state, strings(origin, client, extensions))
      : join(strings(name, numbers), state);
    const signature = encodePem(
      'SSH SIGNATURE',
      join('SSHSIG', [0, 0, 0, 1], strings(blob, 'file', '', 'sha512', inner)),
    );
    const allowed = `ann ${name} ${blob.toString('base64')}`;
    expect([await verdict(signature, { key: allowed }), theyAccept(signature, allowed)]).toEqual([
      expected ? 'ok' : 'BAD_SIGNATURE',
      expected,
    ]);
    expect(await verdict(signature, { key: allowed, data: 'other' })).toBe('BAD_SIGNATURE');
  });

  test('a certificate needs a principal, a true signature and a CA that is not revoked', async () => {
    const certified = (flags, change = (blob) => blob) => {
      sshKeygen(`-s ecdsa-256 -I id ${flags}user.pub`, { cwd });
      const [type, base64] = String(readFileSync(join(cwd, 'user-cert.pub'))).split(' ');
      return signed({ certificate: `${type} ${change(Buffer.from(base64, 'base64')).toString('base64')}` });
    };
    const allowed = `* cert-authority ${CA}`;
    expect(await verdict(await certified(''), { key: allowed })).toBe('unknown-signer');
    expect(
      await verdict(
        await certified('-n ann ', (blob) =>
          blob.fill('bob', blob.lastIndexOf('ann'), blob.lastIndexOf('ann') + 3),
        ),
        { key: allowed },
      ),
    ).toBe('BAD_SIGNATURE');
    const signature = await certified('-n ann -V 20300101Z:20300102Z ');
    const at = new Date('2030-01-01T23:59:59Z');
    expect(await verdict(signature, { key: allowed, at })).toBe('ok');
    expect(await verdict(signature, { key: allowed, at: new Date('2030-01-02') })).toBe('expired');
    expect((await verifyFile(keys, signature, { data, key: KEY })).notChecked).toEqual([
      'the SSH certificate inside it',
    ]);
    expect(await verdict(signature, { key: `${KEY}\n@revoked * ${CA}` })).toBe('distrusted');
  });
});
