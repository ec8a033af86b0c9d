// A composite key: ML-DSA-44 with ECDSA on P-256. A signature holds only if both of its halves do.
// It shows a pack that is built on others. It is no standard, and its OID is one that is reserved for examples.
import { bytes, definePack, der, DerReader, KeyMethod, setPureItemSlots, Slots, Tag } from '@keyslot/core';

const [NAME, OID] = ['MLDSA44-P256', '2.999.2'];
const HALVES = ['ML-DSA-44', 'P-256'];
const LABEL = new TextEncoder().encode(NAME);

const joined = (parts) => der.encode(der.sequence(...parts.map(der.octetString)));

function split(encoded, what) {
  const fields = DerReader.sequence(encoded, what);
  const parts = HALVES.map(() => fields.content(Tag.octetString));
  fields.end();
  return parts;
}

/** Only a bad signature is a no. Any other error, such as the policy's, goes on to the caller. */
const holds = (verifying) =>
  verifying().then(
    () => true,
    (error) => (['BAD_SIGNATURE', 'MALFORMED'].includes(error.code) ? false : Promise.reject(error)),
  );

/** Its key data is a list of two keys of the host, `keys`. */
function compositeMethod(keys) {
  const codec = (half) => ({
    decode: ({ key }) => split(key, 'composite key').map((raw, i) => keys.rawKey(HALVES[i], { [half]: raw })),
    encode: (halves) => ({ key: joined(halves.map((each) => each.export({ format: `raw-${half}` }))) }),
  });
  // The label keeps either half from passing for a signature of its own.
  const labelled = (data) => bytes.concat(LABEL, data);
  const method = new KeyMethod({ oid: OID, pemStr: NAME, info: 'ML-DSA-44 with ECDSA' })
    .setPublic(codec('public'))
    .setPrivate(codec('private'))
    .setSecurityBits((halves) => Math.min(...halves.map((each) => each.securityBits)))
    .setPublicCheck((halves) => halves.forEach((each) => each.checkPublic()))
    .setCheck((halves) => halves.forEach((each) => each.check()))
    .setFree((halves) => halves.forEach((each) => each.free()))
    .set(Slots.generate, () => Promise.all(HALVES.map((name) => keys.generateKey(name))))
    .set(Slots.sign, async (halves, { data }) =>
      joined(await Promise.all(halves.map((each) => each.sign(labelled(data))))),
    )
    .set(Slots.verify, (halves, { data, signature }) =>
      holds(async () =>
        Promise.all(split(signature, 'signature').map((part, i) => halves[i].verify(labelled(data), part))),
      ),
    )
    .setCtrl({ defaultDigest: () => ({ digest: undefined, mandatory: true }) });
  return setPureItemSlots(method, { securityBits: 128, tls: false });
}

export default definePack({
  name: 'keyslot-composite-example',
  register({ registry, keys }) {
    registry.add0(compositeMethod(keys));
    registry.addSignature({ oid: OID, name: NAME, keyType: NAME });
    registry.addOptions({ algorithms: [NAME] });
  },
});
