// Post-quantum fixtures from OpenSSL 3.5, which Node 24 and later carry: npx node@26 scripts/make-pq-fixtures.js
import { generateKeyPairSync, sign } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';

const NAMES = [
  ...[44, 65, 87].map((set) => `ML-DSA-${set}`),
  ...[512, 768, 1024].map((set) => `ML-KEM-${set}`),
  ...['SHA2', 'SHAKE'].flatMap((hash) =>
    [128, 192, 256].flatMap((bits) => ['s', 'f'].map((speed) => `SLH-DSA-${hash}-${bits}${speed}`)),
  ),
];

mkdirSync('test/fixtures/pq', { recursive: true });
for (const name of NAMES) {
  const { privateKey, publicKey } = generateKeyPairSync(name.toLowerCase());
  const record = {
    pkcs8: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    spki: publicKey.export({ type: 'spki', format: 'pem' }),
    jwk: name.startsWith('ML-DSA') ? privateKey.export({ format: 'jwk' }) : undefined,
    signature: name.includes('DSA')
      ? sign(null, Buffer.from('data'), privateKey).toString('base64')
      : undefined,
  };
  writeFileSync(`test/fixtures/pq/${name}.json`, `${JSON.stringify(record, undefined, 1)}\n`);
}
