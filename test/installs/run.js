// Installs Keyslot in empty folders outside the checkout, in each way that the docs describe, and uses it there.
// The git install takes the last commit, so commit first.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { installIn, PACKAGES, PNPM, ROOT, run } from '../../scripts/run.js';

const HERE = join(ROOT, 'test/installs');
const NPM_INSTALL = ['npm', 'install', '--no-audit', '--no-fund', '--loglevel=error'];
const scratch = mkdtempSync(join(tmpdir(), 'keyslot-installs-'));
const tarballs = join(scratch, 'tarballs');
const tarball = (prefix) =>
  join(
    tarballs,
    readdirSync(tarballs).find((name) => new RegExp(`^${prefix}-\\d`).test(name)),
  );
const shipped = (folder) => tarball(folder === 'keyslot' ? folder : `keyslot-${folder}`);

function project(name, config) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  if (config) writeFileSync(join(cwd, '.keyslotrc.json'), JSON.stringify(config));
  cpSync(join(ROOT, 'examples/keys'), cwd, { recursive: true });
  const inside = (...command) => run(command, { cwd, capture: true });
  const script = (type, source) => inside(process.execPath, `--input-type=${type}`, '--eval', source).trim();
  return { cwd, inside, script, keyslot: (...args) => inside('npx', '--no', 'keyslot', ...args) };
}

function assertLibraryAndCommand({ script, keyslot }) {
  const use = "console.log(createKeyslot({ packs: allPacks }).readKey(fs.readFileSync('rsa.pem')).bits)";
  assert.equal(
    script('module', `import fs from 'node:fs'; import { allPacks, createKeyslot } from 'keyslot'; ${use}`),
    '2048',
  );
  assert.equal(
    script(
      'commonjs',
      `const fs = require('node:fs'), { allPacks } = require('keyslot'), { createKeyslot } = require('@keyslot/core'); ${use}`,
    ),
    '2048',
  );
  assert.match(keyslot('inspect', 'p256.pem'), /EC P-256/);
}

function onlyTwoPackages(name, install) {
  const { cwd, inside, script } = project(name, { packs: ['@keyslot/algo-edwards'] });
  inside(...install, shipped('core'), shipped('algo-edwards'));
  assert.deepEqual(readdirSync(join(cwd, 'node_modules/@keyslot')), ['algo-edwards', 'core']);
  const source = `import fs from 'node:fs'; import { loadKeyslot } from '@keyslot/core/config'; const keys = await loadKeyslot();
    for (const file of ['ed25519.pub.pem', 'rsa.pem']) for (const { key, error } of keys.read(fs.readFileSync(file))) console.log(key?.algorithm ?? error.message);`;
  assert.match(script('module', source), /^ED25519\n.*Install @keyslot\/algo-rsa/);

  rmSync(join(cwd, '.keyslotrc.json'));
  writeFileSync(join(cwd, 'keyslot.config.ts'), 'export default { packs: [] as string[] };');
  assert.match(
    spawnSync(process.execPath, ['--input-type=module', '--eval', source], { cwd, encoding: 'utf8', env: {} })
      .stderr,
    /needs the "typescript" package/,
  );
}

function compile({ inside }, ...args) {
  const flags = '--strict --skipLibCheck false --module nodenext --target es2023 --types node'.split(' ');
  inside(process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...args);
}

function assertReleasedPrograms(installed) {
  const folder = join(ROOT, 'test/released');
  cpSync(folder, join(installed.cwd, 'released'), { recursive: true });
  const programs = readdirSync(folder).map((name) => `released/${name}`);
  compile(installed, ...programs);
  for (const program of programs) installed.inside(process.execPath, program.replace(/ts$/, 'js'));
}

function assertSamePacks({ script }) {
  const names = PACKAGES.filter((folder) => /^(algo-|format-|(x509|cms)$)/.test(folder)).map(
    (folder) => `@keyslot/${folder}`,
  );
  for (const [type, load] of [
    ['module', 'await import'],
    ['commonjs', 'require'],
  ]) {
    const all = `const { allPacks } = ${load}('keyslot');`;
    const each = `const packs = [${names.map((name) => `(${load}('${name}')).default`)}];`;
    const report = 'console.log(allPacks.length, packs.filter((pack) => allPacks.includes(pack)).length);';
    for (const order of [all + each, each + all])
      assert.equal(script(type, order + report), `${names.length} ${names.length}`, order);
  }
}

/** A change to an installed dependency reaches the library. */
function assertRunsDependencies({ cwd, script }) {
  const patched = [
    '@noble/hashes/sha2.js',
    '@noble/curves/ed25519.js',
    'asn1js/build/index.js',
    'tsyringe/dist/cjs/index.js',
  ];
  for (const file of patched)
    appendFileSync(
      join(cwd, 'node_modules', file),
      '\n;globalThis.patches = (globalThis.patches ?? 0) + 1;\n',
    );
  for (const [type, load] of [
    ['module', "await import('keyslot')"],
    ['commonjs', "require('keyslot')"],
  ])
    assert.equal(script(type, `${load}; console.log(globalThis.patches)`), String(patched.length));
}

const CHECKS = {
  'npm install from git gives the command and the library'() {
    const installed = project('git');
    installed.inside(...NPM_INSTALL, `git+${pathToFileURL(ROOT)}`);
    assertLibraryAndCommand(installed);
  },
  'core and algo-edwards alone, with npm': () => onlyTwoPackages('npm', NPM_INSTALL),
  'core and algo-edwards alone, with pnpm': () => onlyTwoPackages('pnpm', [...PNPM, 'add']),
  'every tarball: import, require, the example pack, a strict consumer and the program of each release'() {
    const installed = project('all');
    const { cwd, inside, keyslot } = installed;
    run(['npm', 'pack', '--loglevel=error', '--pack-destination', tarballs], {
      cwd: join(ROOT, 'examples/hss-lms-pack'),
      capture: true,
    });
    inside(...NPM_INSTALL, ...PACKAGES.map(shipped), tarball('keyslot-example-hss-lms'), '@types/node@20');
    assertLibraryAndCommand(installed);
    assertRunsDependencies(installed);
    assertSamePacks(installed);
    assertReleasedPrograms(installed);

    writeFileSync(
      join(cwd, '.keyslotrc.json'),
      '{ "packs": ["keyslot-example-hss-lms", "@keyslot/algo-ec"] }',
    );
    assert.match(keyslot('list'), /HSS-LMS: [^]*Pack +keyslot-example-hss-lms/);
    // Certificates named on the command line, such as the one in RFC 9802, are verified too.
    const certificates = [join(ROOT, 'examples/hss-lms-pack/test/sample.pem'), ...process.argv.slice(2)];
    assert.equal(
      keyslot('verify', 'server.crt', ...certificates).match(/^good .*hss-lms/gm).length,
      certificates.length,
    );
    cpSync(join(ROOT, 'examples/hss-lms-pack'), join(cwd, 'pack'), { recursive: true });
    assert.match(
      inside(process.execPath, '--test', '--test-reporter=tap', 'pack/test/pack.test.js'),
      /# pass [1-9]/,
    );

    for (const name of ['consumer.mts', 'consumer.cts']) cpSync(join(HERE, 'consumer.ts'), join(cwd, name));
    compile(installed, '--noEmit', 'consumer.mts', 'consumer.cts');
  },
  'publint and attw are clean, and each package has its README and licence'() {
    installIn(HERE);
    for (const folder of PACKAGES) {
      run([join(HERE, 'node_modules/.bin/publint'), '--strict', shipped(folder)], { capture: true });
      run([join(HERE, 'node_modules/.bin/attw'), '--profile', 'esm-only', shipped(folder)], {
        capture: true,
      });
      const installed = join(scratch, 'all/node_modules', folder === 'keyslot' ? '' : '@keyslot', folder);
      for (const file of ['README.md', 'LICENSE'])
        assert.ok(existsSync(join(installed, file)), `${folder} lacks ${file}`);
    }
  },
};

process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
run([process.execPath, 'scripts/tarballs.js', tarballs]);
for (const [name, check] of Object.entries(CHECKS)) {
  check();
  console.log(`ok: ${name}`);
}
