// Reads and verifies one large file, and reports the time and the peak memory.
import { readFileSync } from 'node:fs';
import { allPacks, createKeyslot, itemOf } from 'keyslot';

const [issuerFile, file] = process.argv.slice(2);
const keys = createKeyslot({ packs: allPacks });
const issuer = keys.readKey(readFileSync(issuerFile));
const start = performance.now();
let count = 0;
for (const entry of keys.read(readFileSync(file))) {
  const item = itemOf(keys, entry);
  await item.verify(issuer);
  count += item.kind === 'crl' ? item.revokedCount : 1;
}
console.log(
  JSON.stringify({ count, time: performance.now() - start, peak: process.resourceUsage().maxRSS * 1024 }),
);
