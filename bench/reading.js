import { createPrivateKey, createPublicKey, KeyObject } from 'node:crypto';
import * as jose from 'jose';
import forge from 'node-forge';
import sshpk from 'sshpk';
import { printRaces, race } from './measure.js';
import { x509 } from './peculiar.js';
import { keys, samples } from './samples.js';

const JOSE_ALGORITHMS = { 'RSA-2048': 'RS256', 'P-256': 'ES256', Ed25519: 'EdDSA' };
const FORMS = [
  {
    label: 'SPKI',
    type: 'spki',
    half: 'publicKey',
    node: createPublicKey,
    jose: jose.importSPKI,
    forge: forge.pki.publicKeyFromPem,
    sshpk: sshpk.parseKey,
  },
  {
    label: 'PKCS#8',
    type: 'pkcs8',
    half: 'privateKey',
    node: createPrivateKey,
    jose: jose.importPKCS8,
    forge: forge.pki.privateKeyFromPem,
    sshpk: sshpk.parsePrivateKey,
  },
];

const [reads, writes] = [{}, {}];
for (const [kind, pairs] of Object.entries(samples)) {
  for (const form of FORMS) {
    const pems = pairs.map((pair) => pair[form.half]);
    const options = { type: form.type, format: 'pem' };
    const isExact = (key, pem) => key.export(options) === pem;
    const isSame = (written, pem) => isExact(form.node(written), pem);
    const isPublic = form.type === 'spki';
    reads[`${kind} ${form.label}`] = await race(pems, {
      Keyslot: { run: (pem) => keys.readKey(pem), check: isExact },
      'node:crypto': { run: form.node, check: isExact },
      sshpk: {
        run: (pem) => form.sshpk(pem, 'pem'),
        check: (key, pem) =>
          createPublicKey((key.toPublic?.() ?? key).toString('pkcs8')).equals(createPublicKey(pem)),
      },
      jose: {
        run: (pem) => form.jose(pem, JOSE_ALGORITHMS[kind], { extractable: true }),
        check: (key, pem) => isExact(KeyObject.from(key), pem),
      },
      'node-forge': kind.startsWith('RSA') && {
        run: form.forge,
        check: (key, pem) =>
          isSame((isPublic ? forge.pki.publicKeyToPem : forge.pki.privateKeyToPem)(key), pem),
      },
      '@peculiar/x509': isPublic && {
        run: (pem) => new x509.PublicKey(pem),
        check: (key, pem) => isSame(key.toString('pem'), pem),
      },
    });
    const loaded = pems.map((pem) => ({ pem, ours: keys.readKey(pem), theirs: form.node(pem) }));
    const check = (written, { pem }) => written === pem;
    writes[`${kind} ${form.label}`] = await race(loaded, {
      Keyslot: { run: ({ ours }) => ours.export(options), check },
      'node:crypto': { run: ({ theirs }) => theirs.export(options), check },
    });
  }
}
printRaces('PEM to key, µs', reads);
printRaces('Key to PEM, µs', writes);
