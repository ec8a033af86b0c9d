import { createPrivateKey } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  coded,
  failure,
  fixture,
  fixturePath,
  folderWith,
  hex,
  key,
  KEY_NAMES,
  keys,
  openssl,
  pem,
  ROOT,
  spawn,
  sshKeygen,
  unarmour,
  withOpenssl,
  withSshKeygen,
  withTool,
} from '#support';

const made = (file) => fixture(`other-tools/${file}`);
const NIST = ['ec-P-256', 'ec-P-384', 'ec-P-521'];
const SSH = ['rsa-2048', 'dsa-1024', ...NIST, 'ed25519'];
const JWK = ['rsa-2048', ...NIST, 'ec-secp256k1', 'ed25519', 'ed448'];
const STORED = [
  'rsa-2048',
  'rsa-pss-sha256',
  'dsa-2048',
  ...NIST,
  'ed25519',
  'ed448',
  'x25519',
  'x448',
  'dh-ffdhe2048',
];
const sameAs = (name, read) => [name, read.type, read.equals(key(name))];
// Java writes its aliases in lower case.
const storedIn = (entries) =>
  entries
    .filter(({ kind }) => kind === 'private')
    .map((entry) => sameAs(entry.key.comment.replace('-p-', '-P-'), entry.key))
    .sort();
const privately = (name) => [name, 'private', true];

describe('what other tools wrote', () => {
  const files = readdirSync(fixturePath('other-tools')).filter((file) => !file.startsWith('every-type'));

  test.each(files)('%s is the key that it was made from', async (file) => {
    const [name, half] = file.split('.');
    const read = await keys.unlockKey(made(file), 'sesame');
    expect(sameAs(name, read)).toEqual([name, half === 'public' ? 'public' : 'private', true]);
    read.check();
  });

  test.each(['jks', 'jceks', 'pkcs12'])("Java's %s holds every type of key", async (type) => {
    const entries = await keys.unlock(made(`every-type.${type}`), 'sesame');
    expect(entries.filter(({ error }) => error)).toEqual([]);
    expect(storedIn(entries)).toEqual(STORED.map(privately).sort());
  });

  test("an Ed448 key is invalid if its halves disagree, and damaged if its secret has Ed25519's length", () => {
    const file = unarmour(String(made('ed448.asyncssh')));
    const at = file.indexOf(key('ed448').export({ format: 'raw-private' }));
    expect(failure(() => keys.readKey(Buffer.from(file).fill(1, at, at + 4)))).toEqual(coded('INVALID_KEY'));
    expect(failure(() => keys.readKey(Buffer.from(file).fill(64, at - 1, at)))).toEqual(
      coded('MALFORMED', /needs 114/),
    );
  });
});

test.each([...JWK, 'x25519', 'x448'])('%s goes to and from node:crypto as a JWK', (name) => {
  const theirs = createPrivateKey(pem(name));
  expect(sameAs(name, keys.readKey(theirs.export({ format: 'jwk' })))).toEqual(privately(name));
  expect(createPrivateKey({ format: 'jwk', key: key(name).export({ format: 'jwk' }) }).equals(theirs)).toBe(
    true,
  );
});

test.each(['rsa-2048', 'ec-P-256', 'ed25519'])('%s is written as COSE as python-fido2 writes it', (name) => {
  expect(hex(key(name).publicKey().export({ format: 'cose' }))).toBe(hex(made(`${name}.public.cose`)));
});

const python = (...args) =>
  spawn('/usr/bin/python3', [join(ROOT, 'scripts/other-tools/python.py'), 'read'], ...args);
(python({ input: '[]' }).status === 0 ? describe : describe.skip)('Python', () => {
  test.each([
    ['openssh', SSH],
    ['jwk', JWK],
  ])('reads our %s', (format, names) => {
    const written = names.map((name) => key(name).export({ format }));
    const list = written.map((each) => [
      format,
      btoa(typeof each === 'string' ? each : JSON.stringify(each)),
    ]);
    const read = JSON.parse(python({ input: JSON.stringify(list) }).stdout);
    expect(names.map((name, i) => sameAs(name, keys.readKey(read[i])))).toEqual(names.map(privately));
  });
});

withSshKeygen('ssh-keygen', () => {
  test.each(SSH)('reads our %s', (name) => {
    const cwd = folderWith({ key: key(name).export({ format: 'openssh' }) });
    spawn('chmod', ['600', 'key'], { cwd });
    expect(sshKeygen('-y -f key', { cwd }).stdout.trim()).toBe(
      String(made(`${name}.public.asyncssh`)).trim(),
    );
  });
});

withTool('puttygen')('puttygen', () => {
  test.each([...SSH, 'ed448'])('reads our %s, and writes it again', (name) => {
    const cwd = folderWith({ key: key(name).export({ format: 'putty' }) });
    expect(spawn('puttygen', 'key -C again -o again'.split(' '), { cwd }).status).toBe(0);
    const again = keys.readKey(spawn('cat', ['again'], { cwd }).stdout);
    expect([again.comment, ...sameAs(name, again)]).toEqual(['again', ...privately(name)]);
  });
});

withOpenssl('OpenSSL', () => {
  test.each(KEY_NAMES.filter((name) => !/explicit|compressed|hybrid/.test(name)))(
    '%s goes both ways in PKCS#12',
    async (name) => {
      const theirs = openssl(
        'pkcs12 -export -nocerts -passout pass:sesame -inkey'
          .split(' ')
          .concat(fixturePath(`keys/${name}.pem`)),
      );
      expect(sameAs(name, await keys.unlockKey(theirs.bytes, 'sesame'))).toEqual(privately(name));
      const cwd = folderWith({ half: key(name).publicKey().export(), signer: pem('ed25519') });
      const certificate = openssl('x509 -new -subj /CN=a -key signer -force_pubkey half', { cwd }).stdout;
      const input = keys.exportAll(pem(name) + certificate, {
        format: 'pkcs12',
        passphrase: 'sesame',
        iterations: 2048,
      });
      expect(openssl('pkcs12 -nodes -passin pass:sesame', { input }).stdout).toContain(pem(name));
    },
  );
});

withTool('keytool')('keytool', () => {
  test('takes every type of key from our PKCS#12', async () => {
    const entries = await keys.unlock(made('every-type.jks'), 'sesame');
    const cwd = folderWith({
      ours: keys.exportAll(entries, { format: 'pkcs12', passphrase: 'sesame', iterations: 2048 }),
    });
    const copy =
      '-importkeystore -srckeystore ours -srcstorepass sesame -destkeystore theirs -deststoretype jks -deststorepass sesame';
    expect(spawn('keytool', copy.split(' '), { cwd }).status).toBe(0);
    const copied = await keys.unlock(spawn('cat', ['theirs'], { cwd }).bytes, 'sesame');
    expect(storedIn(copied)).toEqual(STORED.map(privately).sort());
  });
});
