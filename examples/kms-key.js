// A request signed by a key that this process never holds. Run it with: node examples/kms-key.js
import { generateKeyPairSync, sign } from 'node:crypto';
import { allPacks, createKeyslot, createRequest } from 'keyslot';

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

const key = keys.externalKey(await kms.getPublicKey(), ({ data, options }) => kms.sign(options.digest, data));
const request = await createRequest(keys, { key, subject: 'CN=payments.example.com' });
process.stdout.write(request.export());
