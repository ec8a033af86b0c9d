import { bytes, definePack, ensureValid, KeyMethod, printBytes, Slots } from '@keyslot/core';
import { readPublicKey, verify } from './lms.js';

// RFC 9802: one OID names both the key and its signatures, and neither has parameters.
export const OID = '1.2.840.113549.1.9.16.3.17';
const NAME = 'HSS-LMS';
const SECURITY_BITS = 256;

function hssMethod() {
  return (
    new KeyMethod({ oid: OID, pemStr: NAME, info: 'Stateful hash-based signatures (RFC 8554)' })
      .setPublic({
        decode({ parameters, key }) {
          ensureValid(!parameters, 'an HSS key has parameters');
          return readPublicKey(key);
        },
        encode: ({ encoded }) => ({ key: encoded }),
        cmp: (a, b) => bytes.equal(a.encoded, b.encoded),
        print: ({ encoded }) => `${NAME} Public-Key:\n${printBytes('pub:', encoded)}`,
        bits: ({ top }) => 8 * top.root.length,
      })
      .setSecurityBits(() => SECURITY_BITS)
      .set(Slots.pkeyDetails, ({ levels, top }) => ({ levels, height: top.height }))
      // Outcome 1: the slot gives the verdict itself.
      .setItem({
        verify: (key, { body, algorithm, signature }, { digests }) => ({
          outcome: 1,
          valid: !algorithm.parameters && verify(key, body, signature, digests.byName('sha256').hash),
        }),
      })
      .setSiginf(() => ({ securityBits: SECURITY_BITS, tls: false }))
  );
}

export default definePack({
  name: 'keyslot-example-hss-lms',
  apiVersion: 1,
  register({ registry }) {
    registry.add0(hssMethod());
    registry.addSignature({ oid: OID, name: 'id-alg-hss-lms-hashsig', keyType: NAME });
  },
});
