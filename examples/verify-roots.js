// Verifies the self-signature of every root certificate that Node trusts.
import { rootCertificates } from 'node:tls';
import { allPacks, createKeyslot, readCertificate } from 'keyslot';

const keys = createKeyslot({ packs: allPacks });
const counts = {};
for (const pem of rootCertificates) {
  const root = readCertificate(keys, pem);
  await root.verify(root.publicKey);
  counts[root.signatureInfo.name] = (counts[root.signatureInfo.name] ?? 0) + 1;
}

console.log(`All ${rootCertificates.length} of Node's root certificates verify:`);
for (const [name, count] of Object.entries(counts)) console.log(`${String(count).padStart(5)}  ${name}`);
