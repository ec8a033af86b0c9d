import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../scripts/run.js';
import { certificate } from '../test/support/pki.js';
import { figure, median, printTable, watch } from './measure.js';
import { keys } from './samples.js';

const MEGABYTES = 1000;
const ROUNDS = 3;
const DIGESTS = { raw: 'sha256', cms: 'sha256', ssh: 'sha512' };
const BIN = join(ROOT, 'packages/keyslot/dist/keyslot.cjs');

const cwd = mkdtempSync(join(tmpdir(), 'keyslot-'));
const { privateKey: key } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const FILES = {
  key: key.export({ type: 'pkcs8', format: 'pem' }),
  certificate: certificate('Signer', undefined, { key, from: new Date(0), until: new Date('2049-01-01') })
    .pem,
  // On Linux, maxRSS starts at the size of the parent.
  'peak.cjs': `const fs = require('fs');
    const peak = () => process.platform === 'linux'
      ? /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]
      : process.resourceUsage().maxRSS;
    process.on('exit', () => fs.writeSync(1, '\\n' + peak()));`,
  // Its chunks are as large as ours, which is quicker than Node's default.
  'node.cjs': `const [{ createSign, createVerify }, fs] = [require('crypto'), require('fs')];
    const [job, digest] = process.argv.slice(2);
    const work = (job === 'sign' ? createSign : createVerify)(digest);
    fs.createReadStream('data', { highWaterMark: 2 ** 20 }).pipe(work).on('finish', () => {
      if (job === 'sign') fs.writeFileSync('theirs', work.sign(fs.readFileSync('key')));
      else if (!work.verify(fs.readFileSync('key'), fs.readFileSync('theirs'))) process.exit(1);
    });`,
};

function measured(words) {
  const start = performance.now();
  const output = execFileSync(process.execPath, ['-r', './peak.cjs', ...words], { cwd, encoding: 'utf8' });
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(output.split('\n').at(-1)) / 1000 };
}

try {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  for (let i = 0; i < MEGABYTES; i++) appendFileSync(join(cwd, 'data'), Buffer.alloc(1e6, i));
  const rows = [];
  for (const [format, digest] of Object.entries(DIGESTS)) {
    const commands = {
      sign: `sign-file data --key key --format ${format} --out ours --force${format === 'cms' ? ' --certificate certificate' : ''}`,
      verify: 'verify-file data --key certificate --signature ours',
    };
    for (const [job, command] of Object.entries(commands)) {
      const rounds = Array.from({ length: ROUNDS }, () => [
        measured([BIN, ...command.split(' ')]),
        measured(['node.cjs', job, digest]),
      ]);
      const [ours, theirs] = [0, 1].map((side) => median(rounds.map((pair) => pair[side].seconds)));
      const peak = Math.max(...rounds.map(([{ megabytes }]) => megabytes));
      rows.push([`${job}, ${format}`, ...[ours, theirs, ours / theirs, peak].map(figure)]);
    }
  }
  printTable(
    'A file of 1 GB with a P-256 key, as whole processes',
    ['Job', 'Keyslot, s', 'node:crypto, s', 'Ratio', 'Peak memory, MB'],
    rows,
  );
} finally {
  rmSync(cwd, { recursive: true });
}

const long = Buffer.alloc(MEGABYTES * 1e6, 1);
const jobs = { 'One copy': () => new Uint8Array(long) };
for (const algorithm of ['EC', 'ED25519']) {
  const own = await keys.generateKey(algorithm);
  jobs[`key.sign, ${algorithm}`] = () => own.sign(long);
}
const stalls = [];
for (const [name, job] of Object.entries(jobs)) stalls.push([name, ...(await watch(job)).map(figure)]);
printTable('1 GB in memory, ms', ['Job', 'Time', 'Longest stall'], stalls);
