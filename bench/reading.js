import { createPrivateKey, createPublicKey } from 'node:crypto';
import { allPacks, createKeyslot } from '../packages/keyslot/dist/index.js';
import { printRaces, race } from './measure.js';
import { samples } from './samples.js';

const keys = createKeyslot({ packs: allPacks });
const FORMS = [
  { label: 'SPKI', type: 'spki', half: 'publicKey', nodeRead: createPublicKey },
  { label: 'PKCS#8', type: 'pkcs8', half: 'privateKey', nodeRead: createPrivateKey },
];

export async function run() {
  const reads = {};
  for (const [kind, pairs] of Object.entries(samples)) {
    for (const { label, type, half, nodeRead } of FORMS) {
      const pems = pairs.map((pair) => pair[half]);
      const check = (key, pem) => key.export({ type, format: 'pem' }) === pem;
      reads[`${kind} ${label}`] = await race(pems, {
        Keyslot: { run: (pem) => keys.readKey(pem), check },
        'node:crypto': { run: nodeRead, check },
      });
    }
  }
  printRaces('PEM to key, µs', reads);
}
