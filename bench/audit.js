import { generatePrimeSync } from 'node:crypto';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bytes } from '@keyslot/core';
import { allPacks, createKeyslot } from 'keyslot';
import { ROOT } from '../scripts/run.js';
import { figure, printTable } from './measure.js';
import { KEYSLOT } from './processes.js';

const COUNTS = [1000, 2000, 5000, 10_000];
const CACHE = join(ROOT, 'bench/node_modules/.moduli');
const keys = createKeyslot({ packs: allPacks });

/** Of eight primes each, which are quick to find. The public checks cost the same as for two. */
function moduli(count) {
  if (!existsSync(CACHE)) {
    const prime = () => generatePrimeSync(256, { bigint: true });
    const modulus = () => Array.from({ length: 8 }, prime).reduce((product, each) => product * each);
    writeFileSync(CACHE, Array.from({ length: COUNTS.at(-1) }, modulus).join('\n'));
  }
  return readFileSync(CACHE, 'utf8').split('\n').slice(0, count).map(BigInt);
}

const rows = COUNTS.map((count) => {
  const shared = generatePrimeSync(1024, { bigint: true });
  const weak = [0, 1].map(() => shared * generatePrimeSync(1024, { bigint: true }));
  const folder = mkdtempSync(join(tmpdir(), 'keyslot-'));
  mkdirSync(join(folder, 'keys'));
  for (const [i, n] of [weak[0], ...moduli(count - 2), weak[1]].entries()) {
    const jwk = { kty: 'RSA', n: bytes.encodeBase64Url(bytes.fromBigInt(n)), e: 'AQAB' };
    writeFileSync(join(folder, `keys/${i}.pem`), keys.readKey(jwk).export());
  }
  const start = performance.now();
  const [program, ...args] = [...KEYSLOT, 'check', join(folder, 'keys')];
  const { stdout } = spawnSync(program, args, { cwd: ROOT, encoding: 'utf8', maxBuffer: 2 ** 28 });
  const seconds = (performance.now() - start) / 1000;
  rmSync(folder, { recursive: true });
  if (
    stdout.match(/^invalid .*shares a prime/gm)?.length !== 2 ||
    stdout.match(/^valid/gm)?.length !== count - 2
  )
    throw new Error('The audit gave a wrong result.');
  return [count, figure(seconds), figure((seconds * 1000) / count)];
});
printTable('keyslot check on a folder of RSA-2048 public keys', ['Keys', 'Seconds', 'ms a key'], rows);
