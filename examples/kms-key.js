// A request signed by a key that this process never holds. Run it with: node examples/kms-engine.js
import { generateKeyPairSync, sign } from 'node:crypto';
import { allPacks, createKeyslot, createRequest, KeyMethod, Slots } from 'keyslot';

/** Stands in for a KMS or HSM: it hands out public keys, and signs on request. */
function connectToKms() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return {
    getPublicKey: async () => publicKey.export({ type: 'spki', format: 'pem' }),
    sign: async (digest, data) => sign(digest, data, privateKey),
  };
}

const kms = connectToKms();
const keys = createKeyslot({ packs: allPacks });

// The engine's method is the shipped EC method with two slots replaced.
const shipped = keys.registry.findStr('EC');
const remote = new KeyMethod({ id: shipped.id, oid: shipped.oid, pemStr: 'EC' })
  .copyFrom(shipped)
  .set(Slots.canSign, () => true)
  .set(Slots.sign, (_key, { data, options }) => kms.sign(options.digest, data));
keys.registry.addEngine({ name: 'example-kms', methods: [remote] });
keys.registry.lock();

const key = keys.readKey(await kms.getPublicKey());
const request = await createRequest(keys, { key, subject: 'CN=payments.example.com' });
process.stdout.write(request.export());
