// Makes each asynchronous call of the built packages fail, and prints the stacks as JSON.
import { readFileSync } from 'node:fs';
import { definePack } from '@keyslot/core';
import {
  allPacks,
  createCertificate,
  createCrl,
  createKeyslot,
  createRequest,
  KeyslotError,
  loadKeyslot,
} from 'keyslot';

const file = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
const later = (action) => new Promise((done) => setImmediate(done)).then(action);
/** Rejects from a callback, with an error that knows nothing of who is waiting. */
const failLater = () =>
  new Promise((_, reject) => setImmediate(() => reject(new KeyslotError('IO', 'It is out of reach.'))));

const pack = definePack({
  name: 'failing',
  register({ addFormat, addStore }) {
    addStore({ scheme: 'failing', open: failLater });
    addFormat({
      name: 'failing',
      writes: [{ format: 'failing', help: 'Fails after a pause' }],
      *write() {
        yield { now() {}, later: failLater };
      },
    });
  },
});
const keys = createKeyslot({ packs: [...allPacks, pack] });
const [key, other, rsa, freed] = ['ec-P-256', 'ec-P-384', 'rsa-2048', 'ed25519'].map((name) =>
  keys.readKey(file(`keys/${name}.pem`)),
);
freed.free();
const remote = keys.externalKey(key, failLater);
const broken = keys.externalKey(key, () => later(() => Promise.reject(new Error('down'))));
const lying = keys.externalKey(key, () => later(() => key.sign('something else')));
const jwk = rsa.export({ format: 'jwk' });
// Its modulus is a prime, which takes a slow test to see.
const unsound = keys.readKey({ kty: 'RSA', n: jwk.p, e: jwk.e });
const signature = await rsa.sign('data');
const locked = key.export({ passphrase: 'sesame', iterations: 2048 });
const sliced = key.export({ format: 'openssh', passphrase: 'sesame', rounds: 1 });
const sealed = await key.toCryptoKey({ extractable: false });
const issuer = await createCertificate(keys, { key, subject: 'CN=CA', ca: true });
const twin = await createCertificate(keys, { key: other, subject: 'CN=CA', ca: true });
const request = await createRequest(keys, { key, subject: 'CN=a' });
const list = { issuer, key, number: 1, nextUpdate: new Date('2099-01-01') };
const previous = await createCrl(keys, { ...list, issuer: twin, key: other });
const badName = { key, subject: 'CN=a', altNames: ['DirName:nonsense'] };

const CALLS = {
  'sign, with a freed key': ['KEY_FREED', () => freed.sign('data')],
  'sign, with an unknown option': ['INVALID_ARGUMENT', () => key.sign('data', { nonsense: 1 })],
  'sign, by a signer that refuses': ['IO', () => remote.sign('data')],
  'sign, by a signer that throws': ['PACK_FAILED', () => broken.sign('data')],
  'sign, by a signer that is wrong': ['BAD_SIGNATURE', () => lying.sign('data')],
  signItem: ['IO', () => remote.signItem(() => Uint8Array.of(5, 0))],
  verify: ['BAD_SIGNATURE', () => rsa.verify('other', signature)],
  'verify, of much data': ['BAD_SIGNATURE', () => rsa.verify(new Uint8Array(2 ** 22), signature)],
  unlock: ['IO', () => keys.unlock(locked, failLater)],
  'unlock, of no input': ['INVALID_ARGUMENT', () => keys.unlock(7, 'sesame')],
  'unlockKey, on the thread pool': ['BAD_PASSPHRASE', () => keys.unlockKey(locked, 'wrong')],
  'unlockKey, in slices': ['BAD_PASSPHRASE', () => keys.unlockKey(sliced, 'wrong')],
  'unlockKey, of a damaged key': [
    'MALFORMED',
    () => keys.unlockKey(key.export({ format: 'der' }).slice(0, 60)),
  ],
  exportAsync: ['IO', () => key.exportAsync({ format: 'failing' })],
  'exportAsync, with an unknown option': ['INVALID_ARGUMENT', () => key.exportAsync({ nonsense: 1 })],
  exportAllAsync: ['IO', () => keys.exportAllAsync([key], { format: 'failing' })],
  checkAsync: ['INVALID_KEY', () => unsound.checkAsync()],
  toCryptoKey: ['KEY_FREED', () => freed.toCryptoKey()],
  generateKey: ['INVALID_ARGUMENT', () => keys.generateKey('RSA', { bits: -1 })],
  open: ['IO', () => keys.open('failing:a')],
  openKey: ['IO', () => keys.openKey('failing:a')],
  importKey: ['UNSUPPORTED_OPERATION', () => keys.importKey(sealed)],
  createRequest: ['IO', () => createRequest(keys, { key: remote, subject: 'CN=a' })],
  'createRequest, with a bad name': ['INVALID_ARGUMENT', () => createRequest(keys, badName)],
  createCertificate: ['IO', () => createCertificate(keys, { key: remote, issuer, request })],
  'createCertificate, with a bad name': ['INVALID_ARGUMENT', () => createCertificate(keys, badName)],
  createCrl: ['IO', () => createCrl(keys, { ...list, key: remote })],
  "createCrl, from another CA's list": ['BAD_SIGNATURE', () => createCrl(keys, { ...list, previous })],
  "a certificate's verify": ['BAD_SIGNATURE', () => issuer.verify(other)],
  "a certificate's sign": ['IO', () => issuer.sign(remote)],
  'loadKeyslot, with an unknown option': ['CONFIG', () => loadKeyslot({ nonsense: 1 })],
  'loadKeyslot, of a missing file': ['CONFIG', () => loadKeyslot({ configFile: 'missing.json' })],
  'loadKeyslot, of a missing pack': ['CONFIG', () => loadKeyslot({ config: { packs: ['./missing.js'] } })],
};

async function theCaller(call) {
  await call();
}
const rejections = [];
for (const [name, [expected, call]] of Object.entries(CALLS)) {
  const { code, stack } = (await theCaller(call).catch((error) => error)) ?? {};
  rejections.push({ name, expected, code, stack });
}

const madeEarlier = () => new KeyslotError('IO', 'It is still out of reach.');
const shared = madeEarlier();
const stuck = keys.externalKey(key, () => Promise.reject(shared));
const firstCaller = async () => void (await stuck.sign('data'));
const secondCaller = async () => void (await stuck.sign('data'));
for (const caller of [firstCaller, secondCaller]) await caller().catch(() => undefined);

console.log(JSON.stringify({ rejections, repeated: shared.stack }));
