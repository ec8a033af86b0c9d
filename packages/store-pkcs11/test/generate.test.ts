import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, folderWith, openssl, ROOT, spawn } from '#support';

const MODULE = ['/usr/lib/softhsm', '/usr/lib64/pkcs11', '/opt/homebrew/lib/softhsm']
  .map((folder) => `${folder}/libsofthsm2.so`)
  .find((path) => existsSync(path));
const hasTools = MODULE && spawn('pkcs11-tool', ['--help']).status !== null;
const packs = ['*', [join(ROOT, 'packages/store-pkcs11/dist/index.js'), { module: MODULE }]];
const PIN = 'right-8642';

(hasTools ? describe : describe.skip)('the command on SoftHSM', () => {
  const cwd = folderWith({
    '.keyslotrc.json': { packs },
    'strong.json': { packs, policy: { minSecurityBits: 128, algorithms: ['RSA', 'EC'] } },
    'no-sha256.json': { packs, policy: { denyDigests: ['sha256', 'sha384', 'sha512'] } },
    data: 'hello',
  });
  const env = { SOFTHSM2_CONF: join(cwd, 'softhsm.conf'), PIN };
  const must = (program, args) => {
    const result = spawn(program, args.split(' '), { cwd, env });
    if (result.status !== 0) throw new Error(result.stderr + result.stdout);
    return result.stdout;
  };
  const tool = (args) => must('pkcs11-tool', `--module ${MODULE} --token-label ca --pin ${PIN} ${args}`);
  const keyslot = (command) => cli(`${command} --pin env:PIN`, { cwd, env });
  const objectFiles = () =>
    readdirSync(join(cwd, 'tokens'), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.object'))
      .sort();

  beforeAll(() => {
    mkdirSync(join(cwd, 'tokens'));
    writeFileSync(env.SOFTHSM2_CONF, `directories.tokendir = ${join(cwd, 'tokens')}\nlog.level = ERROR\n`);
    must('softhsm2-util', `--init-token --free --label ca --pin ${PIN} --so-pin 12345678`);
    // A new private key beside the old certificate, as after a re-key.
    const p256 = 'ec -pkeyopt ec_paramgen_curve:P-256';
    openssl(`req -x509 -newkey ${p256} -nodes -keyout old.key -subj /CN=old -outform DER -out old.der`, {
      cwd,
    });
    openssl(`genpkey -algorithm ${p256} -out new.key`, { cwd });
    tool('--write-object new.key --type privkey --label rekeyed --id 77');
    tool('--write-object old.der --type cert --label rekeyed --id 77');
    tool('--write-object old.der --type cert --label only-cert --id 78');
  });

  test.each([
    ['ec', '01', /NIST CURVE: P-256/],
    ['P-384', '02', /NIST CURVE: P-384/],
    ['rsa --bits 2048 --setting publicExponent=65539', '03', /2048 bit[^]*Exponent: 65539/],
    ['ed25519', '04', /ED25519/],
  ])('generate %s', (words, id, kind) => {
    const uri = `pkcs11:token=ca;object=key${id}`;
    expect(keyslot(`generate ${words} --out ${uri};id=%${id}`)).toMatchObject({ status: 0, stdout: '' });
    const listed = tool('--list-objects --type privkey').split('Private Key Object');
    expect(listed.find((each) => each.includes(`key${id}`))).toMatch(
      new RegExp(
        `ID: +${id}\n +Usage: +sign.*\n +Access: +sensitive, always sensitive, never extractable, local`,
      ),
    );
    expect(keyslot(`certify --key ${uri} --subject CN=root --ca --out ${id}.crt`).status).toBe(0);
    expect(must('openssl', `verify -check_ss_sig -CAfile ${id}.crt ${id}.crt`)).toMatch(/OK/);
    expect(must('openssl', `x509 -noout -text -in ${id}.crt`)).toMatch(kind);
  });

  test('keys with no ID given get IDs of their own, and prove their public halves', () => {
    for (const name of ['a', 'b']) expect(keyslot(`generate ec --out pkcs11:object=${name}`).status).toBe(0);
    expect(keyslot('convert pkcs11:object=a --to spki --out a.pub').status).toBe(0);
    expect(keyslot('check pkcs11:object=a').status).toBe(0);
    expect(['a', 'b'].map((name) => keyslot(`match a.pub pkcs11:object=${name}`).status)).toEqual([0, 1]);
  });

  test.each([
    ['ec --out pkcs11:object=rekeyed', 2, /label "rekeyed" is in use/],
    ['ec --out pkcs11:object=only-cert', 2, /label "only-cert" is in use/],
    ['ec --out pkcs11:object=x;id=%78', 2, /ID 78 is in use/],
    ['ec --out pkcs11:token=ca', 2, /needs a label/],
    ['ec --out pkcs11:object=x;type=cert', 2, /type private/],
    ['ec --out pkcs11:object=x&pin-value=1234', 2, /inside its label/],
    ['ec --out pkcs11:object=x --der', 2, /do not apply/],
    ['ec --out pkcs11:object=x --passout pass:a', 2, /do not apply/],
    ['ec --out pkcs11:object=x --force', 2, /--force/],
    ['ec --out pkcs11:object=x --bits 256', 2, /bits/],
    ['x25519 --out pkcs11:object=x', 2, /not X25519/],
    ['rsa --bits 2048 --out pkcs11:object=x --config strong.json', 1, /policy asks for 128/],
    ['ed25519 --out pkcs11:object=x --config strong.json', 1, /not allowed/],
    // This key is made, and then cannot prove itself.
    ['ec --out pkcs11:object=x --config no-sha256.json', 2, /sha/i],
  ])('generate %s leaves the token as it was', (words, status, message) => {
    const before = objectFiles();
    expect(keyslot(`generate ${words}`)).toMatchObject({ status, stderr: expect.stringMatching(message) });
    expect(objectFiles()).toEqual(before);
  });

  test.each([
    'match old.der %',
    'match % old.der',
    'match new.key %',
    'check %',
    'convert % --to spki',
    'convert % --to jwks --public',
    'certify --key old.key --issuer old.der --subject CN=a --public-key %',
  ])('after a re-key, %s cannot tell', (words) => {
    for (const uri of ['pkcs11:object=rekeyed', 'pkcs11:object=rekeyed;type=private']) {
      const { status, stdout, stderr } = keyslot(words.replace('%', uri));
      expect([status, stdout + stderr]).toEqual([2, expect.stringMatching(/did not prove its public half/)]);
      expect(stdout).not.toMatch(/BEGIN|"kty"/);
    }
  });

  test('after a re-key, the old public key that is left on the token is no match', () => {
    openssl('pkey -in old.key -pubout -out old.pub', { cwd });
    openssl('pkey -in new.key -pubout -out new.pub', { cwd });
    for (const object of ['new.key --type privkey', 'new.pub --type pubkey', 'old.pub --type pubkey'])
      tool(`--write-object ${object} --label both --id 79`);
    const commands = [
      'old.der pkcs11:object=both',
      'pkcs11:object=both old.der',
      'new.pub pkcs11:object=both',
    ];
    expect(commands.map((words) => keyslot(`match ${words}`).status)).toEqual([1, 1, 0]);
  });
});
