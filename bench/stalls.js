import { createPrivateKey, sign } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { allPacks, createCertificate, createKeyslot } from 'keyslot';
import { ROOT } from '../scripts/run.js';
import { figure, median, printTable, watch } from './measure.js';
import { launch } from './processes.js';

const keys = createKeyslot({ packs: allPacks });
const text = (name) =>
  readFileSync(join(ROOT, name.includes('/') ? name : `test/fixtures/keys/${name}.pem`), 'utf8');
const [rsa, p256, dh] = ['rsa-4096', 'ec-P-256', 'bench/dh-2048.pem'].map(
  (name) => keys.read(text(name))[0].key,
);
const certificate = await createCertificate(keys, { key: p256, subject: 'CN=CA', ca: true });
const slh = await keys.generateKey('SLH-DSA-SHA2-128f');
const theirs = createPrivateKey(text('rsa-4096'));
const hundred = (job) => Promise.all(Array.from({ length: 100 }, job));
const lock = (format, options) =>
  keys.exportAllAsync(format === 'pkcs12' ? [p256, certificate] : p256, {
    format,
    passphrase: 'p',
    ...options,
  });

const JOBS = {
  '100 RSA-4096 signatures': () => hundred(() => rsa.sign('m')),
  'The same, one by one with `node:crypto`': () => hundred(() => sign('sha256', Buffer.from('m'), theirs)),
  '1,000 P-256 signatures': () => Promise.all(Array.from({ length: 1000 }, () => p256.sign('m'))),
  'An SLH-DSA-SHA2-128f signature': () => slh.sign('m'),
  '`checkAsync`, an RSA-4096 key': () => rsa.checkAsync(),
  '`checkAsync`, 2048-bit DH parameters': () => dh.checkAsync(),
  'Certifying an RSA-4096 key': () =>
    createCertificate(keys, { key: p256, issuer: certificate, publicKey: rsa.publicKey(), subject: 'CN=a' }),
};
for (const [name, format] of Object.entries({
  'PKCS#8': 'pem',
  'PKCS#12': 'pkcs12',
  OpenSSH: 'openssh',
  PuTTY: 'putty',
})) {
  const locked = await lock(format);
  JOBS[`Encrypting ${name}`] = () => lock(format);
  JOBS[`Unlocking ${name}`] = () => keys.unlockKey(locked, 'p');
}

const rows = [];
const firstUnlock = (file) => () =>
  JSON.parse(launch([process.execPath, 'bench/first-unlock.js', `test/fixtures/${file}`]).stdout);
const MEASUREMENTS = [
  ...Object.entries(JOBS).map(([label, job]) => [label, () => watch(job)]),
  ["A process's first unlock, OpenSSH", firstUnlock('ssh/locked-aes256-ctr')],
  ["A process's first unlock, PKCS#12", firstUnlock('encrypted/legacy.p12')],
];
for (const [label, measure] of MEASUREMENTS) {
  const runs = [];
  while (runs.length < 5) runs.push(await measure());
  rows.push([
    label,
    ...[0, 1].map((i) => figure(median(runs.map((run) => run[i])))),
    figure(Math.max(...runs.map((run) => run[1]))),
  ]);
}
printTable('Asynchronous calls, ms', ['', 'Time', 'Longest stall', 'Worst of five'], rows);
