import { definePack, type Pack } from '@keyslot/core';
import { CURVE_NAME, extendEc, SM2_WITH_SM3 } from './method.js';
import { sm3 } from './sm3.js';

declare module '@keyslot/core' {
  interface SignOptions {
    /** For SM2: the signer's ID. By default `1234567812345678`; verifying then takes an empty one too. */
    signerId?: string | Uint8Array;
  }
}

/** SM2 signatures with SM3, for the keys that @keyslot/algo-ec reads on the SM2 curve. */
const sm2: Pack = definePack({
  name: '@keyslot/algo-sm2',
  register({ registry }) {
    registry.extend('EC', extendEc);
    registry.addDigest(sm3);
    registry.addVariant({ name: 'SM2', base: 'EC', settings: { curve: CURVE_NAME }, isLabel: true });
    registry.addOptions({
      sign: { signerId: { help: "an SM2 signer's ID (default: 1234567812345678)" } },
      algorithms: ['EC'],
    });
    registry.addSignature({
      oid: SM2_WITH_SM3,
      name: 'SM2-with-SM3',
      keyType: 'EC',
      digest: sm3.name,
      accepts: ({ curve }) => curve === CURVE_NAME,
      // Other people's SM2 packs were loaded beside all of ours before this one was among them.
      isFallback: true,
    });
  },
});

export default sm2;
