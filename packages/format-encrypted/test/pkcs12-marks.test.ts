import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { summarize, summaryRows } from 'keyslot';
import { coded, fixture, folderWith, instance, keys, openssl, spawn, withOpenssl, withTool } from '#support';

withOpenssl('PKCS#12 with no MAC', () => {
  const made = (flags) => {
    const cwd = folderWith({ key: fixture('keys/ec-P-256.pem'), crt: fixture('signed/ec-P-256.sha256.crt') });
    return openssl(`pkcs12 -export -inkey key -in crt -passout pass:sesame ${flags}`, { cwd }).bytes;
  };

  test.each([
    ['-keypbe NONE -certpbe NONE', undefined, false],
    ['-keypbe NONE -certpbe NONE', 'anything', false],
    ['-certpbe AES-128-CBC', 'sesame', true],
  ])('made with %s opens under %s, and is unverified', async (flags, password, encrypted) => {
    const warnings = [];
    const own = instance({ onWarning: (warning) => warnings.push(warning) });
    const entries = await own.unlock(made(`-nomac ${flags}`), password);
    expect(entries).toMatchObject(
      ['certificate', 'private'].map((kind) => ({ kind, encrypted, unverified: true })),
    );
    expect(warnings).toEqual([coded('unverified', /^The store has no MAC/)]);
    expect(summaryRows(summarize(own, entries[1]))).toContainEqual([
      'Integrity',
      expect.stringMatching(/no MAC/),
    ]);
  });

  test('still refuses a password that does not decrypt it', async () => {
    expect(await keys.unlock(made('-nomac'), 'wrong')).toMatchObject([
      { kind: 'private', unverified: true, error: coded('BAD_PASSPHRASE') },
    ]);
  });

  test('is told from one that has a MAC', async () => {
    const entries = await keys.unlock(made('-keypbe NONE -certpbe NONE'), 'sesame');
    expect(entries.map(({ unverified }) => unverified)).toEqual([undefined, undefined]);
  });
});

withTool('keytool')("Java's trusted entries", () => {
  const PASSWORD = 'sesame';
  const P12 = { format: 'pkcs12', passphrase: PASSWORD, iterations: 1 };
  const cwd = folderWith({ 'other.crt': fixture('signed/ed25519.pure.crt') });
  const keytool = (line) => {
    const { status, stdout } = spawn('keytool', `-J-Duser.language=en ${line} -noprompt`.split(' '), { cwd });
    if (status !== 0) throw new Error(stdout);
    return stdout;
  };
  const listing = (store) =>
    keytool(`-list -rfc -keystore ${store} -storepass ${PASSWORD}`)
      .split('Alias name: ')
      .slice(1)
      .map((entry) => entry.replace(/^Creation date.*|\*/gm, '').trim())
      .sort();
  const open = (store) => keys.unlock(readFileSync(join(cwd, store)), PASSWORD);
  const rewritten = (entries) => {
    writeFileSync(join(cwd, 'ours.p12'), keys.exportAll(entries, P12));
    return listing('ours.p12');
  };
  let expected;

  beforeAll(() => {
    const store = `-keystore store.jks -storetype JKS -storepass ${PASSWORD} -keypass ${PASSWORD}`;
    keytool(`-genkeypair ${store} -alias ca -keyalg EC -dname CN=CA -ext bc:c`);
    keytool(`-genkeypair ${store} -alias site -keyalg EC -dname CN=Site -signer ca`);
    keytool(`-exportcert ${store} -alias ca -file ca.crt`);
    keytool(`-delete ${store} -alias ca`);
    for (const [alias, file] of Object.entries({ root: 'ca.crt', again: 'ca.crt', other: 'other.crt' }))
      keytool(`-importcert ${store} -alias ${alias} -file ${file}`);
    keytool(
      `-importkeystore -srckeystore store.jks -srcstorepass ${PASSWORD} -destkeystore java.p12 -deststorepass ${PASSWORD}`,
    );
    expected = listing('java.p12');
  }, 120_000);

  test.each(['store.jks', 'java.p12'])(
    'of %s come out as keytool converts them',
    async (store) => {
      const entries = await open(store);
      expect(entries.flatMap(({ marks, alias }) => (marks ? alias : [])).sort()).toEqual([
        'again',
        'other',
        'root',
      ]);
      expect(expected).toHaveLength(4);
      expect(rewritten(entries)).toEqual(expected);
    },
    60_000,
  );

  test('are kept with no key, and a chain makes none', async () => {
    const entries = await open('store.jks');
    const isTrusted = (entry) => entry.includes('trustedCertEntry');
    expect(rewritten(entries.filter(({ marks }) => marks))).toEqual(expected.filter(isTrusted));
    expect(rewritten(entries.filter(({ marks }) => !marks))).toEqual(
      expected.filter((each) => !isTrusted(each)),
    );
  }, 60_000);
});
