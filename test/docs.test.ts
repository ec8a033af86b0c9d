import { checkPrimeSync } from 'node:crypto';

import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { KeyMethod, Services, Slots } from 'keyslot';
import { BIN, fixture, folderWith, keys, recorded, ROOT, spawn } from '#support';

const PAGES = [
  ...['README.md', 'SECURITY.md', 'CONTRIBUTING.md'],
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
  ...readdirSync(join(ROOT, 'packages')).map((name) => `packages/${name}/README.md`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w+)(?: title="(.*)")?\n([^]*?)^```$/gm)].map(
    ([, language, title, text]) => ({ language, title, text }),
  );
const isRun = ({ language, title }) => !title && ['js', 'console'].includes(language);

function closePrimes() {
  const [p, q] = [0n, 2n ** 32n].map((gap) => {
    let candidate = 3n * 2n ** 510n + gap + 1n;
    while (!checkPrimeSync(candidate)) candidate += 2n;
    return candidate;
  });
  const n = Buffer.from((p * q).toString(16), 'hex').toString('base64url');
  return keys.readKey({ kty: 'RSA', n, e: 'AQAB' }).export();
}

const WEAK_KEY = closePrimes();
const SITE = keys.exportAll(['signed/ca.crt', 'signed/leaf.crt', 'keys/ed25519.pem'].map(fixture).join(''), {
  format: 'pkcs12',
  passphrase: 'sesame',
});

/** A project with Keyslot installed, and the files that the docs speak of. */
function project() {
  const cwd = folderWith({
    'bin/keyslot': `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`,
    'weak.pem': WEAK_KEY,
    'store.jks': fixture('java/store.jks'),
    'signing.pvk': fixture('microsoft/rsa-2048.pvk'),
    'id_ecdsa-cert.pub': fixture('ssh-more/user-cert.pub'),
    'ca.pub': fixture('ssh/ed25519-256.pub'),
    'site.pfx': SITE,
    id_ed25519: fixture('ssh/ed25519-256'),
  });
  chmodSync(join(cwd, 'bin/keyslot'), 0o755);
  cpSync(join(ROOT, 'examples/keys'), cwd, { recursive: true });
  mkdirSync(join(cwd, 'node_modules/@keyslot'), { recursive: true });
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((each) => each !== '@keyslot'))
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  for (const name of readdirSync(join(ROOT, 'packages')))
    symlinkSync(join(ROOT, 'packages', name), join(cwd, 'node_modules/@keyslot', name));
  const GITHUB_APP_KEY = recorded('rsa-2048').traditional.replaceAll('\n', '\\n');
  return {
    cwd,
    env: {
      PATH: join(cwd, 'bin') + delimiter + process.env.PATH,
      PFX_PASSWORD: 'sesame',
      STORE_PASSWORD: 'sesame',
      KEY_PASSWORD: 'second',
      GITHUB_APP_KEY,
    },
  };
}

/** "…" in the docs stands for the rest of a line. */
const patternOf = (output) =>
  new RegExp(`^${output.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.*')}$`);

test.each(PAGES.filter((page) => blocksOf(page).some(isRun)))(
  'the examples in %s do what it says',
  (page) => {
    const options = project();
    for (const { language, title, text } of blocksOf(page)) {
      if (title) {
        writeFileSync(join(options.cwd, title), text);
      } else if (language === 'js') {
        const promised = [...text.matchAll(/console\.log\(.*\); \/\/ (.*)/g)]
          .map(([, line]) => `${line}\n`)
          .join('');
        expect(spawn(process.execPath, ['--input-type=module'], { ...options, input: text })).toMatchObject({
          stderr: '',
          status: 0,
          stdout: promised,
        });
      } else if (language === 'console') {
        for (const [, command, output] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
          expect({ command, ...spawn('sh', ['-c', command], options) }).toMatchObject({
            command,
            status: 0,
            ...(output && { stdout: expect.stringMatching(patternOf(output)) }),
          });
        }
      }
    }
  },
);

test('every link leads somewhere, and the README lists every page', () => {
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, path]) => join(ROOT, dirname(page), path)),
  );
  expect(links.filter((path) => !existsSync(path))).toEqual([]);
  expect(
    PAGES.filter((page) => page.startsWith('docs/') && !read('README.md').includes(`(${page})`)),
  ).toEqual([]);
});

test('the reference has every slot, setter and limit', () => {
  const setters = Object.getOwnPropertyNames(KeyMethod.prototype).filter((name) => /^set./.test(name));
  expect(
    [...Object.keys(Slots), ...setters].filter((name) => !read('docs/openssl.md').includes(`\`${name}\``)),
  ).toEqual([]);
  for (const [name, value] of Object.entries(keys.resolve(Services.limits)))
    expect(read('docs/config.md')).toMatch(new RegExp(`\`${name}\` +\\| ${value} `));
});

test('npm start tours the samples', () => {
  expect(spawn(process.execPath, [join(ROOT, 'scripts/start.js')])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Fingerprint[^]*valid +keys\/rsa.pem[^]*root certificates verify/),
  });
});
