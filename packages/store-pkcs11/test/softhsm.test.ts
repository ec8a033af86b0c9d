import { createPublicKey, verify } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pkcs11 from '@keyslot/store-pkcs11';
import { BIN, cli, coded, failure, folderWith, instance, openssl, ROOT, spawn } from '#support';

const MODULE = ['/usr/lib/softhsm', '/usr/lib64/pkcs11', '/opt/homebrew/lib/softhsm']
  .map((folder) => `${folder}/libsofthsm2.so`)
  .find((path) => existsSync(path));
const hasTools = MODULE && spawn('pkcs11-tool', ['--help']).status !== null;
const PACK = join(ROOT, 'packages/store-pkcs11/dist/index.js');
const PIN = 'right-8642';

describe('URIs and options', () => {
  const keys = instance({ packs: [[pkcs11, { module: '/no/such/libtoken.so' }]] });

  test.each([
    ['pkcs11:tokn=a', 'INVALID_ARGUMENT', /unknown attribute/],
    ['pkcs11:token=a?pin-value=86;42&secret', 'INVALID_ARGUMENT', /unknown attribute/],
    ['pkcs11:token=a;token=b', 'INVALID_ARGUMENT', /token twice/],
    ['pkcs11:?pin-value=secret%zz', 'INVALID_ARGUMENT', /%25/],
    ['pkcs11:?pin-value=secret&pin-source=x', 'INVALID_ARGUMENT', /both/],
    [`pkcs11:?module-path=${MODULE}`, 'POLICY', /not allowed/],
    ['pkcs11:?module-name=softhsm2', 'POLICY', /not allowed/],
    ['pkcs11:?module-name=token', 'CONFIG', /libtoken.so" cannot be loaded/],
  ])('%s', async (uri, code, message) => {
    const error = await keys.openKey(uri).catch((thrown) => thrown);
    expect(error).toEqual(coded(code, message));
    expect(error.message).not.toContain('secret');
  });

  test('the options are checked', async () => {
    for (const options of [{ modul: 'x' }, { module: 1 }, { shareLogin: 'no' }])
      expect(failure(() => instance({ packs: [[pkcs11, options]] }))).toEqual(coded('CONFIG'));
    await expect(instance({ packs: [pkcs11] }).open(`pkcs11:?module-path=${MODULE}`)).rejects.toEqual(
      coded('CONFIG', /Set the option module/),
    );
  });
});

(hasTools ? describe : describe.skip)('SoftHSM', () => {
  const cwd = folderWith({
    '.keyslotrc.json': { packs: ['*', [PACK, { module: MODULE }]] },
    'pin.txt': `\ufeff${PIN}\r\n`,
    data: 'hello',
  });
  const env = { SOFTHSM2_CONF: join(cwd, 'softhsm.conf'), PIN, WRONG: 'wrong-1357' };
  const must = (program, args) => {
    const result = spawn(program, args.split(' '), { cwd, env });
    if (result.status !== 0) throw new Error(result.stderr + result.stdout);
    return result;
  };
  const tool = (args, token = 'main') =>
    must('pkcs11-tool', `--module ${MODULE} --token-label ${token} --pin ${PIN} ${args}`);
  const keyslot = (command) => cli(command, { cwd, env });
  /** Jest's process.env is a copy that a native library cannot see, so library calls run in a child. */
  const script = (body) => {
    const source = `import { allPacks, createKeyslot } from ${JSON.stringify(join(ROOT, 'packages/keyslot/dist/index.js'))};
      import pkcs11 from ${JSON.stringify(PACK)};
      const keys = createKeyslot({ packs: [...allPacks, [pkcs11, { module: '${MODULE}' }]] });
      const open = (name, passphrase = '${PIN}') => keys.openKey('pkcs11:token=main;object=' + name, { passphrase });
      const code = (promise) => promise.then(() => 'ok', (error) => error.code);
      console.log(JSON.stringify(await (async () => { ${body} })()));`;
    const { status, stdout, stderr } = spawn(process.execPath, ['--input-type=module', '-e', source], {
      cwd,
      env,
    });
    expect([status, stderr]).toEqual([0, '']);
    return JSON.parse(stdout);
  };

  beforeAll(() => {
    mkdirSync(join(cwd, 'tokens'));
    writeFileSync(env.SOFTHSM2_CONF, `directories.tokendir = ${join(cwd, 'tokens')}\nlog.level = ERROR\n`);
    for (const label of ['main', 'other'])
      must('softhsm2-util', `--init-token --free --label ${label} --pin ${PIN} --so-pin 12345678`);
    const types = { rsa: 'rsa:2048', p256: 'EC:prime256v1', p521: 'EC:secp521r1', ed: 'EC:edwards25519' };
    Object.entries(types).forEach(([label, type], i) =>
      tool(`--keypairgen --key-type ${type} --label ${label} --id 0${i + 1}`),
    );
    tool('--keypairgen --key-type EC:prime256v1 --label always --id 09 --always-auth');
    // A key whose public half is only in its certificate.
    openssl(
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -nodes -keyout lone.pem -subj /CN=lone -outform DER -out lone.der',
      { cwd },
    );
    tool('--write-object lone.pem --type privkey --label lone --id 07', 'other');
    tool('--write-object lone.der --type cert --label lone-cert --id 07', 'other');
  });

  test.each(['pin-source=/dev/stdin', 'PIN-SOURCE=file:%2Fdev%2Fstdin'])(
    'data is not signed from the pipe of %s',
    (query) => {
      const script = `printf '${PIN}\\ndata' | "$0" "$1" sign-file - --key 'pkcs11:token=main;object=p256?${query}'`;
      expect(spawn('sh', ['-c', script, process.execPath, BIN], { cwd, env })).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/already read/),
      });
    },
  );

  test('the recipe for a CA on a token works as it is printed', () => {
    const recipes = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8');
    const [, steps] = /with its key on a token[^]*?```sh\n([^]*?)```/.exec(recipes);
    const own = { ...env, SOFTHSM2_CONF: join(cwd, 'recipe.conf') };
    writeFileSync(own.SOFTHSM2_CONF, `directories.tokendir = ${folderWith({})}\nlog.level = ERROR\n`);
    const setUp = `keyslot() { "${process.execPath}" "${BIN}" "$@"; }
      softhsm2-util --init-token --free --label ca --pin ${PIN} --so-pin 12345678 > /dev/null`;
    expect(spawn('sh', ['-ec', `${setUp}\n${steps}`], { cwd, env: own })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^trusted/),
    });
  });

  test.each(['rsa', 'p256'])(
    '%s signs a file beyond maxInputBytes in each format, as other tools verify it',
    (name) => {
      const config = { packs: ['*', [PACK, { module: MODULE }]], limits: { maxInputBytes: 10_000 } };
      const [long, uri] = [Buffer.alloc(3_000_000, name), `pkcs11:token=main;object=${name}`];
      writeFileSync(join(cwd, 'small.json'), JSON.stringify(config));
      writeFileSync(join(cwd, 'long'), long);
      const made = (command) =>
        expect(keyslot(`${command} --config small.json --pin env:PIN --force`)).toMatchObject({ status: 0 });
      made(`certify --key ${uri} --subject CN=Signer -o signer.crt`);
      made('convert signer.crt --to spki -o signer.pub');
      writeFileSync(join(cwd, 'allowed'), `ann ${keyslot('convert signer.pub --to openssh').stdout}`);
      for (const flags of ['raw', 'ssh', 'cms --certificate signer.crt'])
        made(`sign-file long --key ${uri} -o long.${flags.slice(0, 3)} --format ${flags}`);
      must('openssl', 'dgst -sha256 -verify signer.pub -signature long.raw long');
      must('openssl', 'cms -verify -binary -inform pem -in long.cms -content long -CAfile signer.crt');
      expect(
        spawn('ssh-keygen', '-Y verify -f allowed -I ann -n file -s long.ssh'.split(' '), {
          cwd,
          input: long,
        }).status,
      ).toBe(0);
    },
  );

  test.each(['rsa', 'rsa --pss', 'p256', 'p521', 'ed', 'always'])(
    '%s makes a CA that openssl accepts',
    (name) => {
      const out = `${name.replace(' ', '')}.crt`;
      const made = keyslot(
        `certify --key pkcs11:token=main;object=${name} --passin env:PIN --subject CN=CA --ca -o ${out}`,
      );
      expect(made).toMatchObject({ status: 0 });
      expect(openssl(`verify -check_ss_sig -x509_strict -CAfile ${out} ${out}`, { cwd }).stdout).toMatch(
        /OK/,
      );
      expect(openssl(`x509 -in ${out} -noout -text`, { cwd }).stdout.includes('rsassaPss')).toBe(
        name.endsWith('pss'),
      );
    },
  );

  test('node:crypto accepts signatures with each option, made side by side', () => {
    const cases = [
      ['rsa', { digest: 'sha512' }, {}],
      ['rsa', { digest: 'sha384', padding: 'pss', saltLength: 20 }, { padding: 6, saltLength: 20 }],
      ['p256', { digest: 'sha512' }, {}],
      ['p521', { digest: 'sha256', dsaEncoding: 'ieee-p1363' }, { dsaEncoding: 'ieee-p1363' }],
      ['ed', {}, {}],
    ];
    const made = script(`return Promise.all(${JSON.stringify(cases)}.map(async ([name, options]) => {
      const key = await open(name);
      const signatures = await Promise.all(Array.from({ length: 20 }, (_, i) => key.sign('x'.repeat(i + 1), options)));
      return [key.publicKey().export(), signatures.map((each) => [...each])];
    }))`);
    cases.forEach(([, { digest = null }, options], n) =>
      made[n][1].forEach((signature, i) =>
        expect(
          verify(
            digest,
            Buffer.from('x'.repeat(i + 1)),
            { key: createPublicKey(made[n][0]), ...options },
            Buffer.from(signature),
          ),
        ).toBe(true),
      ),
    );
  });

  test('lists keys and certificates, each with a URI that opens it', () => {
    const listed = JSON.parse(keyslot('inspect pkcs11:token=other --passin env:PIN --json').stdout);
    expect(listed.map(({ kind }) => kind)).toEqual(['private', 'certificate']);
    expect(listed[0].uri).toBe('pkcs11:token=other;id=%07;object=lone;type=private');
    expect(keyslot(`match ${listed[0].uri}?pin-source=pin.txt lone.pem`).status).toBe(0);
    // A certificate needs no PIN.
    expect(keyslot(`convert ${listed[1].uri} --to spki`).stdout).toBe(
      openssl('pkey -in lone.pem -pubout', { cwd }).stdout,
    );
  });

  test.each([
    ['token=main;object=rsa --passin env:WRONG', /PIN is wrong for the token "main"/],
    ['token=main;object=rsa?pin-value=wrong-1357', /PIN is wrong/],
    ['token=main;object=rsa', /only after its PIN/],
    ['token=nope --passin env:PIN', /No token fits the URI \(token "nope"\).*"main"/],
    [`token=main&pin-value=${PIN}`, /No token fits/],
    ['object=rsa --passin env:PIN', /Several tokens fit/],
    [`token=main;object=nope?pin-value=${PIN}`, /No key or certificate .*"nope".*"rsa"/],
    [`token=main;pin-value=${PIN}`, /5 private keys \("always", "ed"/],
    [`token=main?pin-source=${PIN}`, /pin-source names cannot be read/],
  ])('pkcs11:%s is refused by name, without the PIN', (rest, message) => {
    const { status, stdout, stderr } = keyslot(`request --subject CN=x --debug --key pkcs11:${rest}`);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/8642|1357/);
  });

  test("one caller's login does not let another in, and keys outlive each other", () => {
    expect(
      script(`const [first, second] = [await open('rsa'), await open('ed')];
        const wrong = await code(open('rsa', 'wrong'));
        const none = await code(keys.openKey('pkcs11:token=main;object=rsa'));
        first.free();
        const kept = await code(second.sign('x'));
        const exported = await code((async () => second.export())());
        second.free();
        return [wrong, none, kept, exported, await code(open('p256').then((key) => key.sign('x')))];`),
    ).toEqual(['BAD_PASSPHRASE', 'PASSPHRASE_REQUIRED', 'ok', 'UNSUPPORTED_OPERATION', 'ok']);
  });

  test('a wrong PIN reaches the token once', () => {
    const spy = spawn('find', ['/usr/lib', '-name', 'pkcs11-spy.so', '-print', '-quit']).stdout.trim();
    const log = join(cwd, 'spy.log');
    writeFileSync(join(cwd, 'spy.json'), JSON.stringify({ packs: ['*', [PACK, { module: spy }]] }));
    const { status } = cli(
      'inspect --config spy.json pkcs11:token=main;object=rsa pkcs11:token=main;object=ed --passin env:WRONG',
      {
        cwd,
        env: { ...env, PKCS11SPY: MODULE, PKCS11SPY_OUTPUT: log },
      },
    );
    expect(status).toBe(2);
    expect(String(readFileSync(log)).match(/C_Login\b/g)).toHaveLength(1);
  });
});
