import { X509Certificate } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { readCertificate } from 'keyslot';
import { printRaces, race } from './measure.js';
import { x509 } from './peculiar.js';
import { keys } from './samples.js';

const check = (verdict) => verdict === true;

const times = await race(
  rootCertificates,
  {
    Keyslot: {
      async run(pem) {
        const root = readCertificate(keys, pem);
        await root.verify(root.publicKey);
        return true;
      },
      check,
    },
    'node:crypto': {
      run(pem) {
        const root = new X509Certificate(pem);
        return root.verify(root.publicKey);
      },
      check,
    },
    '@peculiar/x509': { run: (pem) => new x509.X509Certificate(pem).verify({ signatureOnly: true }), check },
  },
  21,
);
printRaces('Read and verify a root certificate, µs', { [`mean of ${rootCertificates.length}`]: times });
