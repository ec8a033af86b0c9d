import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { createCertificate } from 'keyslot';
import {
  cli,
  coded,
  failure,
  fixture,
  folderWith,
  key,
  keys,
  openssl,
  pem,
  recordedPq,
  spawn,
  withOpenssl,
  withTool,
} from '#support';

const cwd = folderWith({ 'leaf.key': pem('rsa-2048'), 'other.key': pem('ed448') });
const chain = [];
const convert = (rest) => cli(`convert ${rest} --to pkcs12 --passout pass:sesame`, { cwd });
const PROFILES = ['modern', 'legacy'];

beforeAll(async () => {
  const root = await createCertificate(keys, { key: key('ec-P-256'), subject: 'CN=Root', ca: true });
  const middle = await createCertificate(keys, {
    key: key('ec-P-256'),
    issuer: root,
    publicKey: key('ec-P-384'),
    subject: 'CN=ROOT,O=b',
    ca: true,
  });
  chain.push(
    await createCertificate(keys, {
      key: key('ec-P-384'),
      issuer: middle,
      publicKey: key('rsa-2048'),
      subject: 'CN=leaf',
    }),
    middle,
    root,
  );
  chain.forEach((each, i) => writeFileSync(join(cwd, `${i}.crt`), each.export()));
  for (const profile of PROFILES) {
    const flags = profile === 'legacy' ? ' --legacy' : '';
    convert(`2.crt leaf.key 0.crt 1.crt 2.crt --friendly-name Sité${flags} -o ${profile}.p12`);
    convert(`1.crt 2.crt${flags} -o ${profile}-trust.p12`);
  }
});

test.each(PROFILES)("Node's TLS and we open the %s profile", async (profile) => {
  const pfx = spawn('cat', [`${profile}.p12`], { cwd }).bytes;
  expect(createSecureContext({ pfx, passphrase: 'sesame' }).context.getCertificate()).toEqual(
    Buffer.from(chain[0].export({ format: 'der' })),
  );
  expect((await keys.unlockKey(pfx, 'sesame', { strict: true })).comment).toBe('Sité');
});

test('any algorithm goes in, and several keys get distinct names', async () => {
  const pair = [keys.readKey(recordedPq('ML-KEM-512').pkcs8), key('x25519')];
  const certificates = await Promise.all(
    pair.map((publicKey) =>
      createCertificate(keys, { key: key('ec-P-256'), issuer: chain[2], publicKey, subject: 'CN=same' }),
    ),
  );
  const entries = await keys.unlock(
    keys.exportAll([...pair, ...certificates], { format: 'pkcs12', passphrase: 'p', iterations: 1 }),
    'p',
  );
  expect(
    entries.filter(({ kind }) => kind === 'private').map((entry) => [entry.key.comment, entry.key.export()]),
  ).toEqual([
    ['same', pair[0].export()],
    ['same 2', pair[1].export()],
  ]);
});

test('a key that fits no certificate is refused, and so is a missing passphrase', () => {
  expect(convert('other.key 0.crt')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/fits none/),
  });
  expect(convert('leaf.key')).toMatchObject({ status: 2, stdout: '' });
  expect(failure(() => keys.exportAll(chain, { format: 'pkcs12' }))).toEqual(
    coded('INVALID_ARGUMENT', /passphrase/),
  );
});

test('a MAC and contents with two passwords', async () => {
  const store = fixture('java/two-passwords.p12');
  expect((await keys.unlockKey(store, ['second', 'sesame'])).export()).toBe(pem('ec-P-256'));
  await expect(keys.unlockKey(store, 'sesame')).rejects.toEqual(
    coded('BAD_PASSPHRASE', /store's password is right/),
  );
});

withOpenssl('openssl', () => {
  test.each([
    ['modern', /MAC: sha256, Iteration 100000[^]*PBES2, PBKDF2, AES-256-CBC[^]*Keybag: PBES2/],
    ['legacy', /MAC: sha1, Iteration 2048[^]*3-KeyTripleDES-CBC[^]*Keybag: pbeWithSHA1And3-Key/],
  ])('opens the %s profile, with the chain in order', (profile, schemes) => {
    const { stdout, stderr } = openssl(`pkcs12 -in ${profile}.p12 -passin pass:sesame -nodes -info`, { cwd });
    expect(stderr).toMatch(schemes);
    expect(stdout.match(/-----BEGIN[^]*?-----END.*\n/g)).toEqual([
      ...chain.map((each) => each.export()),
      pem('rsa-2048'),
    ]);
  });
});

withTool('keytool')('keytool', () => {
  test.each(PROFILES)('opens the %s profile, and the truststore', (profile) => {
    const list = (name) =>
      spawn('keytool', `-list -v -keystore ${name}.p12 -storepass sesame`.split(' '), { cwd }).stdout;
    expect(list(profile)).toMatch(/contains 1 entry[^]*PrivateKeyEntry\s+Certificate chain length: 3/);
    expect(list(`${profile}-trust`).match(/trustedCertEntry/g)).toHaveLength(2);
    expect(
      spawn('keytool', `-certreq -keystore ${profile}.p12 -storepass sesame -alias sité`.split(' '), {
        cwd,
        env: { LC_ALL: 'C.UTF-8' },
      }).stdout,
    ).toContain('REQUEST');
  });
});

withTool('certtool')('certtool', () => {
  test.each(PROFILES)('opens the %s profile', (profile) => {
    const { status, stdout } = spawn(
      'certtool',
      `--p12-info --inder --infile ${profile}.p12 --password sesame`.split(' '),
      { cwd },
    );
    expect([status, stdout.match(/BEGIN CERTIFICATE/g).length, /Encrypted key/.test(stdout)]).toEqual([
      0,
      3,
      true,
    ]);
  });
});
