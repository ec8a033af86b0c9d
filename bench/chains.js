import { generateKeyPairSync, webcrypto, X509Certificate } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { createTrustStore, readCrl } from 'keyslot';
import * as pkijs from 'pkijs';
import { authority, certificate, crl, NOW } from '../test/support/pki.js';
import { collectGarbage, figure, printRaces, printTable, race, watch } from './measure.js';
import { keys } from './samples.js';

const CHAINS = 16;
const CRL_ENTRIES = 1_000_000;
const KINDS = { 'RSA-2048': ['rsa', { modulusLength: 2048 }], 'P-256': ['ec', { namedCurve: 'P-256' }] };

pkijs.setEngine('node', new pkijs.CryptoEngine({ name: 'node', crypto: webcrypto }));
const parsed = (pem) => pkijs.Certificate.fromBER(Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64'));
const check = (verdict) => verdict === true;

async function raceChains(kind) {
  const fresh = () => ({ key: generateKeyPairSync(...kind).privateKey });
  const root = authority('O=Example/CN=Example Root', undefined, fresh());
  const chains = Array.from({ length: CHAINS }, (_, i) => {
    const ca = authority(`O=Example/CN=Example CA ${i}`, root, {
      ...fresh(),
      pathLength: 0,
      purposes: ['serverAuth'],
      policies: ['2.23.140.1.2.1'],
    });
    const leaf = certificate('example.com', ca, {
      ...fresh(),
      ca: false,
      usage: ['digitalSignature'],
      purposes: ['serverAuth', 'clientAuth'],
      names: ['dns:example.com', 'dns:www.example.com'],
      policies: ['2.23.140.1.2.1'],
      points: [{ names: ['uri:http://crl.example.com/1.crl'] }],
    });
    return [leaf.pem, ca.pem];
  });
  const roots = [...rootCertificates, root.pem];
  const [trust, trustedCerts] = [createTrustStore(keys, roots), roots.map(parsed)];
  return race(chains, {
    Keyslot: {
      run: (chain) => trust.validate(chain.join(''), { purpose: 'serverAuth', host: 'example.com', at: NOW }),
      check: ({ chain }) => chain.length === 3,
    },
    'node:crypto': {
      run(chain) {
        const [leaf, ca, top] = [...chain, root.pem].map((pem) => new X509Certificate(pem));
        return leaf.verify(ca.publicKey) && ca.verify(top.publicKey);
      },
      check,
    },
    'PKI.js': {
      async run(chain) {
        const certs = chain.map(parsed).reverse();
        return (
          await new pkijs.CertificateChainValidationEngine({ trustedCerts, certs, checkDate: NOW }).verify()
        ).result;
      },
      check,
    },
  });
}

const races = {};
for (const [name, kind] of Object.entries(KINDS)) races[name] = await raceChains(kind);
printRaces("Validate three certificates from PEM, with Node's roots in the store, µs", races);

const stores = await race([rootCertificates], {
  Keyslot: {
    run: (roots) => createTrustStore(keys, roots),
    check: async (trust) =>
      (
        await trust.validate(
          rootCertificates.find((pem) => new Date(new X509Certificate(pem).validTo) > NOW),
          { purpose: 'any', at: NOW },
        )
      ).chain.length === 1,
  },
  'PKI.js': { run: (roots) => roots.map(parsed), check: ({ length }) => length === rootCertificates.length },
});
printRaces("Make a store of Node's roots, µs", { [`${rootCertificates.length} roots`]: stores }, 'PKI.js');

const ca = authority('CA', undefined, { key: generateKeyPairSync(...KINDS['P-256']).privateKey });
const leaf = certificate('Leaf', ca).pem;
const list = crl(ca, {
  revoked: Array.from({ length: CRL_ENTRIES }, (_, i) => ({ serial: 2n ** 100n + BigInt(i), reason: 1 })),
});
const rows = [];
for (const [form, crls] of Object.entries({
  'A Crl': readCrl(keys, list.der),
  'PEM text': list.pem,
  'DER bytes': list.der,
})) {
  const trust = createTrustStore(keys, ca.pem);
  collectGarbage();
  const timed = () => watch(() => trust.validate(leaf, { purpose: 'any', at: NOW, crls }));
  const [[first, stall], [again]] = [await timed(), await timed()];
  rows.push([form, ...[first, stall, again].map(figure)]);
}
printTable(
  `Validate against a CRL of ${CRL_ENTRIES} entries, ms`,
  ['Given as', 'First', 'Its longest stall', 'Again'],
  rows,
);
