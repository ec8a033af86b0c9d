// npm run test:apps -- [NAME…]. Copies each project here to a folder outside the checkout, installs the tarballs in it,
// and runs its own `npm test`.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installIn, ROOT, run } from '../../scripts/run.js';

const HERE = join(ROOT, 'test/apps');
const scratch = mkdtempSync(join(tmpdir(), 'keyslot-apps-'));
const fixture = (name, encoding = 'utf8') => readFileSync(join(ROOT, 'test/fixtures', name), encoding);
const SAMPLES = {
  rsa: fixture('keys/rsa-2048.pem'),
  ec: fixture('keys/ec-P-256.pem'),
  ssh: fixture('ssh/locked-aes256-ctr'),
  pfx: fixture('encrypted/legacy.p12', 'base64'),
};

process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
run([process.execPath, 'scripts/tarballs.js', join(scratch, 'tarballs')]);
const tarballs = Object.fromEntries(
  readdirSync(join(scratch, 'tarballs'))
    .filter((file) => !file.includes('-store-'))
    .map((file) => [
      file.replace(/-[\d.]+\.tgz$/, '').replace('keyslot-', '@keyslot/'),
      `file:${join(scratch, 'tarballs', file)}`,
    ]),
);

const all = readdirSync(HERE).filter((name) => name !== 'common' && !name.includes('.'));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
for (const name of chosen) {
  const cwd = join(scratch, name);
  for (const source of ['common', name]) cpSync(join(HERE, source), cwd, { recursive: true });
  writeFileSync(join(cwd, 'samples.json'), JSON.stringify(SAMPLES));
  const manifest = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
  writeFileSync(
    join(cwd, 'package.json'),
    JSON.stringify({ ...manifest, dependencies: { ...manifest.dependencies, ...tarballs } }),
  );
  installIn(cwd);
  run(['npm', 'test', '--silent'], { cwd });
  console.log(`ok: ${manifest.description}`);
}
console.log(`apps: ${chosen.length} passed, 0 failed`);
