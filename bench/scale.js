import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bytes, der, encodePem, Tag } from '@keyslot/core';
import { createCertificate } from 'keyslot';
import { ROOT } from '../scripts/run.js';
import { figure, printTable } from './measure.js';
import { launch } from './processes.js';
import { keys } from './samples.js';

const KEY_FILE = join(ROOT, 'test/fixtures/keys/rsa-2048.pem');
const key = keys.readKey(readFileSync(KEY_FILE));
const folder = mkdtempSync(join(tmpdir(), 'keyslot-'));

async function crl(count) {
  const date = der.element(0x17, [Buffer.from('260101000000Z')]);
  const revoked = der.element(
    Tag.sequence,
    Array.from({ length: count }, (_, i) =>
      der.encode(der.sequence(der.integer(2n ** 120n + BigInt(i)), date)),
    ),
  );
  const identify = ({ oid, parameters }) => der.algorithm(oid, parameters);
  const { body, algorithm, signature } = await key.signItem((chosen) =>
    der.encode(der.sequence(identify(chosen), der.sequence(), date, revoked)),
  );
  return encodePem('X509 CRL', der.encode(der.sequence(body, identify(algorithm), der.bitString(signature))));
}

async function bundle(count) {
  const made = [];
  for (let i = 0; i < count; i++)
    made.push(
      (
        await createCertificate(keys, {
          key,
          subject: `CN=${bytes.toHex(Uint8Array.of(i >> 8, i))}`,
          altNames: [`${i}.example`],
        })
      ).export(),
    );
  return made.join('');
}

function measure(content) {
  const file = join(folder, 'input.pem');
  writeFileSync(file, content);
  // Through a shell, because a forked child would count this process's memory as its own.
  const once = () =>
    JSON.parse(
      launch([
        'sh',
        '-c',
        '"$@"; true',
        'sh',
        process.execPath,
        join(ROOT, 'bench/scale-worker.js'),
        KEY_FILE,
        file,
      ]).stdout,
    );
  return { ...[once(), once(), once()].sort((a, b) => a.time - b.time)[1], size: statSync(file).size };
}

const base = measure(await crl(1)).peak;
const rows = [];
for (const [label, make, count] of [
  ['CRL', crl, 100_000],
  ['CRL', crl, 1_000_000],
  ['bundle', bundle, 1000],
  ['bundle', bundle, 10_000],
]) {
  const result = measure(await make(count));
  assert.equal(result.count, count);
  rows.push([
    `${label} of ${count.toLocaleString('en')}`,
    ...[result.size / 1e6, result.time, (result.peak - base) / 1e6, (result.peak - base) / result.size].map(
      figure,
    ),
  ]);
}
rmSync(folder, { recursive: true });
printTable(
  `Large PEM files, read and verified; a process with a tiny file peaks at ${figure(base / 1e6)} MB`,
  ['', 'file, MB', 'ms', 'further peak, MB', '÷ file'],
  rows,
);
